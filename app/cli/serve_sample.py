"""`vdv serve --sample`: calibrating the synthetic day, and saying how to price off it."""

import time

import typer
from sqlalchemy import select

import vdv
from app.cli.console import tell
from app.context import Context
from app.examples import examples
from app.snapshots import service as snapshots
from app.storage.models import Job, JobStatus, Snapshot
from app.uploads import Upload
from vdv.sample import sample_bytes

POLL_SECONDS = 0.2
UNFINISHED = (JobStatus.queued, JobStatus.running)


def show_sample(context: Context, url: str) -> None:
    job = _sample_job(context)
    while job.status in UNFINISHED:
        time.sleep(POLL_SECONDS)
        with context.database.read() as session:
            job = session.get_one(Job, job.id)
    if job.status != JobStatus.succeeded:
        tell(f"Error: the synthetic sample day was not calibrated: {job.error}")
        return
    typer.echo(
        f"The synthetic sample day is calibrated. Browse {url}/docs, or price a put:\n"
        f"  curl '{url}/price?symbol={examples().symbol}&calibration_id={job.calibration_id}'"
    )


def _sample_job(context: Context) -> Job:
    """The job of an earlier start, unless it failed, or else a new one."""
    uploads, settings = [Upload("synthetic-sample.json", sample_bytes())], vdv.Settings()
    earlier = (
        select(Job)
        .join(Snapshot)
        .where(Snapshot.digest == snapshots.digest(uploads), Snapshot.as_of_override.is_(None))
        .where(Job.model == settings.model, Job.status.in_([*UNFINISHED, JobStatus.succeeded]))
        .order_by(Job.created_at)
    )
    with context.database.read() as session:
        job = session.scalar(earlier.limit(1))
    if job is None:
        submitted = snapshots.submit(context.database, uploads, settings, start="cold")
        context.announce(submitted.id)
        return submitted
    return job
