"""The stored calibration that a joint fit starts from."""

from datetime import datetime, time, timedelta
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

import vdv
from vdv.hosting import NEW_YORK
from vdv_storage.calibrations import LATEST_FIRST, NOT_WITHDRAWN
from vdv_storage.models import JOINT_MODEL, Calibration, Job, Verdict

OLDEST_START = timedelta(days=7)


def previous(session: Session, as_of: datetime, settings: vdv.Settings) -> UUID | None:
    """The newest joint calibration of the week before `as_of` with the same pins: not poor, withdrawn or synthetic.

    Strictly before: a backfill must not see its future, and a day that is posted again must not start from itself.
    """
    earliest = datetime.combine(as_of.astimezone(NEW_YORK).date() - OLDEST_START, time.min, NEW_YORK)
    candidates = (
        select(Calibration.id, Job.settings)
        .join(Job, Job.id == Calibration.job_id)
        .where(Calibration.model == JOINT_MODEL, Calibration.verdict != Verdict.poor, NOT_WITHDRAWN)
        .where(Calibration.as_of >= earliest, Calibration.as_of < as_of, ~Calibration.synthetic)
        .order_by(*LATEST_FIRST)
    )
    # The pins are compared here, because each database reads a float out of JSON in its own way.
    for calibration_id, asked in session.execute(candidates).all():
        if (asked["k"], asked["rho"]) == (settings.k, settings.rho):
            return calibration_id
    return None
