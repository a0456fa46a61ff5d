"""`vdv serve --sample`: calibrating the synthetic day, and saying how to price off it."""

import logging
import time

import typer

from vdv.hosting import sample_bytes
from vdv_app.context import Context
from vdv_app.examples import examples
from vdv_app.jobs.admission import admit
from vdv_app.jobs.orders import OrderQuery
from vdv_app.keys import service as keys
from vdv_app.snapshots import service as snapshots
from vdv_storage.models import Job, JobStatus
from vdv_storage.uploads import Upload

log = logging.getLogger(__name__)

POLL_SECONDS = 0.2
UNFINISHED = (JobStatus.queued, JobStatus.running)


def show_sample(context: Context, url: str) -> None:
    """Queue the synthetic sample day, wait for its calibration, and print an example request for a price.

    When the server is started again, the earlier job is reused unless it failed or was cancelled.
    """
    row = snapshots.receive([Upload("synthetic-sample.json", sample_bytes())], snapshots.limits_of(context.settings))
    [admitted] = admit(context, lambda _: [row], OrderQuery(start="cold").checked())
    while True:
        with context.database.read() as session:
            job, keyed = session.get_one(Job, admitted.job_id), bool(keys.every(session))
        if job.status not in UNFINISHED:
            break
        time.sleep(POLL_SECONDS)
    if job.status != JobStatus.succeeded:
        log.error("The synthetic sample day was not calibrated: %s", job.error or "its job was cancelled")
        return
    header = ' -H "Authorization: Bearer $VDV_KEY"' if keyed else ""
    typer.echo(
        f"The synthetic sample day is calibrated. Browse {url}, or price a put:\n"
        f"  curl '{url}/price?symbol={examples().symbol}&calibration_id={job.calibration_id}'{header}"
    )
