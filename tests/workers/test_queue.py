from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from vdv_storage.models import Job, Snapshot, utc_now
from vdv_workers.queue import Queue

AS_OF = utc_now()


class Clock:
    def __init__(self):
        self.now = utc_now()

    def advance(self, seconds):
        self.now += timedelta(seconds=seconds)


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def queue(database, settings, clock):
    settings = settings.model_copy(update={"lease_seconds": 10, "max_attempts": 2})
    return Queue(database, settings, clock=lambda: clock.now)


def add_job(queue):
    with queue.database.write() as session:
        session.add(snapshot := Snapshot(as_of=AS_OF, options=0, digest=""))
        session.flush()
        session.add(job := Job(snapshot_id=snapshot.id, model="lv-vix", settings={"k": 8.0}))
    return job.id


def row(queue, job_id):
    with queue.database.read() as session:
        return session.get_one(Job, job_id)


def test_jobs_of_one_time_are_claimed_oldest_first(queue):
    jobs = [add_job(queue) for _ in range(4)]
    assert [queue.claim_next("a").job_id for _ in jobs] == jobs
    assert queue.claim_next("a") is None


def test_racing_workers_claim_each_job_once(queue):
    jobs = [add_job(queue) for _ in range(20)]

    def drain(worker):
        return [claim.job_id for claim in iter(lambda: queue.claim_next(worker), None)]

    with ThreadPoolExecutor(4) as pool:
        claimed = [job_id for taken in pool.map(drain, "abcd") for job_id in taken]
    assert sorted(claimed) == sorted(jobs)


def test_a_lease_lasts_only_while_it_is_renewed(queue, clock):
    job_id = add_job(queue)
    claim = queue.claim(job_id, "a")
    for _ in range(3):
        clock.advance(9)
        queue.recover_expired()
        assert queue.renew(claim, stage="fit", progress=0.5)
    clock.advance(11)
    queue.recover_expired()
    job = row(queue, job_id)
    assert (job.status, job.stage, job.progress, job.attempts) == ("queued", None, 0, 1)


def test_an_attempt_that_lost_its_claim_can_write_nothing(queue, clock):
    job_id = add_job(queue)
    stale = queue.claim(job_id, "a")
    clock.advance(11)
    queue.recover_expired()
    current = queue.claim(job_id, "a")

    stored = []
    assert not queue.renew(stale, stage="fit", progress=0.5)
    assert not queue.fail(stale, "late")
    assert not queue.succeed(stale, lambda _: stored.append("stale"))
    assert queue.succeed(current, lambda _: stored.append("current"))
    assert not queue.succeed(current, lambda _: stored.append("again"))
    assert stored == ["current"]
    assert queue.claim(job_id, "b") is None


def test_a_job_does_not_succeed_unless_its_result_is_stored(queue):
    claim = queue.claim(job_id := add_job(queue), "a")
    with pytest.raises(ZeroDivisionError):
        queue.succeed(claim, lambda _: 1 / 0)
    assert row(queue, job_id).status == "running"


def test_expired_leases_use_up_the_attempts(queue, clock):
    job_id = add_job(queue)
    for _ in range(2):
        assert queue.claim_next("a")
        clock.advance(11)
        queue.recover_expired()
    job = row(queue, job_id)
    assert (job.status, job.attempts) == ("failed", 2)
    assert "stopped answering" in job.error


def test_a_job_that_is_handed_back_keeps_its_attempts(queue):
    job_id = add_job(queue)
    for _ in range(5):
        assert queue.claim_next("a")
        queue.hand_back("a")
        queue.hand_back("a")
    assert row(queue, job_id).attempts == 0


def test_one_workers_end_leaves_the_jobs_of_others(queue):
    jobs = {worker: queue.claim(add_job(queue), worker).job_id for worker in "abc"}
    queue.recover_from("a", "exited with status 1")
    queue.hand_back("b")
    assert [row(queue, job_id).status for job_id in jobs.values()] == ["queued", "queued", "running"]


def test_a_worker_is_able_while_it_holds_a_job_or_has_just_found_none(queue, clock):
    add_job(queue)
    assert queue.able_workers() == set()
    assert queue.claim_next("busy")
    assert not queue.claim_next("idle")
    assert queue.able_workers() == {"busy", "idle"}
    clock.advance(11)
    assert queue.able_workers() == {"idle"}
    clock.advance(10)
    assert queue.able_workers() == set()
