from prometheus_client.parser import text_string_to_metric_families

import vdv
from app.settings import Settings
from app.storage.database import Database
from tests.app.service import Service, problem, small_day


def test_ready_when_the_database_answers(service):
    assert service.read("/healthz") == service.read("/readyz") == {"status": "ok", "version": vdv.__version__}


def test_alive_but_not_ready_without_a_database(tmp_path):
    settings = Settings(database_url=f"sqlite:///{tmp_path}/absent/vdv.sqlite")
    service = Service(settings, Database(settings))
    service.read("/healthz")
    problem(service.get("/readyz"), 503)
    problem(service.post("/snapshots", content=small_day()), 503)
    assert service.announced == []


def test_metrics_count_jobs_and_requests_by_route(service):
    service.read(f"/jobs/{service.submit(small_day())['job_id']}")
    problem(service.request("BREW", "/made-up"), 404)

    text = service.get("/metrics").text
    samples = {
        (sample.name, *(value for _, value in sorted(sample.labels.items()))): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }
    assert (samples["vdv_jobs", "queued"], samples["vdv_jobs", "failed"]) == (1, 0)
    assert samples["vdv_http_requests_total", "GET", "/jobs/{job_id}", "200"] == 1
    assert samples["vdv_http_requests_total", "other", "other", "404"] == 1
