"""The stored calibration that a joint fit starts from."""

from datetime import datetime, time, timedelta
from itertools import chain
from typing import Any
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

import vdv
from vdv.hosting import NEW_YORK, Tenor
from vdv_storage.calibrations import LATEST_FIRST, NOT_WITHDRAWN, Summary
from vdv_storage.models import JOINT_MODEL, Calibration, Job, Verdict

OLDEST_START = timedelta(days=7)
WHOLE_DAYS = 91
"""A calibration is of a whole chain if its SPX expiries, quoted or carried, reach this many days."""
Week = list[tuple[Calibration, dict[str, Any]]]
"""Calibrations, newest first, each with its job's settings."""


def week_before(session: Session, as_of: datetime) -> Week:
    """The joint calibrations of the week before `as_of` that are not poor, withdrawn or synthetic.

    Strictly before: a backfill must not see its future, and a day that is posted again must not start from itself.
    """
    earliest = datetime.combine(as_of.astimezone(NEW_YORK).date() - OLDEST_START, time.min, NEW_YORK)
    candidates = (
        select(Calibration, Job.settings)
        .join(Job, Job.id == Calibration.job_id)
        .where(Calibration.model == JOINT_MODEL, Calibration.verdict != Verdict.poor, NOT_WITHDRAWN)
        .where(Calibration.as_of >= earliest, Calibration.as_of < as_of, ~Calibration.synthetic)
        .order_by(*LATEST_FIRST)
    )
    return [(row, asked) for row, asked in session.execute(candidates)]


def previous(week: Week, settings: vdv.Settings) -> UUID | None:
    """The week's newest calibration with the same pins.

    One of only the front expiries is taken if there is no other, since it has no far ones to pass on.
    """
    # The pins are compared here, because each database reads a float out of JSON in its own way.
    alike = [row for row, asked in week if (asked["k"], asked["rho"]) == (settings.k, settings.rho)]
    return next((row.id for row in chain(filter(_is_whole, alike), alike)), None)


def last_whole_chain(week: Week) -> datetime | None:
    """The time of the week's newest calibration of a whole chain, whatever its pins."""
    return next((row.as_of.astimezone(NEW_YORK) for row, _ in week if _is_whole(row)), None)


def _is_whole(row: Calibration) -> bool:
    """Whether it is of a whole chain. One that an earlier release stored without its tenors is taken to be."""
    tenors = Summary.model_validate(row.summary).tenors
    return tenors is None or reaches_far(tenors)


def reaches_far(tenors: list[Tenor]) -> bool:
    return any(each.days >= WHOLE_DAYS and each.spx_vol is not None for each in tenors)
