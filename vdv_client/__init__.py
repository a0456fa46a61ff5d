"""A typed client of the vdv service. It imports neither the library nor the server, so it loads fast.

The names below are the public interface, and keep working in later releases. The modules are internal.
"""

from vdv_client.client import Client
from vdv_client.errors import (
    AccessError,
    ApiError,
    ClientError,
    InputError,
    InvalidError,
    JobError,
    NotFoundError,
    UnreachableError,
    WaitTimeoutError,
)
from vdv_client.events import Event
from vdv_client.results.record import Rows
from vdv_client.results.records import (
    Calibration,
    Changes,
    Explanation,
    Job,
    ListedCalibration,
    Portfolio,
    Price,
    Prices,
    ScenarioProfits,
    Submission,
    Surface,
)

__all__ = [
    "AccessError",
    "ApiError",
    "Calibration",
    "Changes",
    "Client",
    "ClientError",
    "Event",
    "Explanation",
    "InputError",
    "InvalidError",
    "Job",
    "JobError",
    "ListedCalibration",
    "NotFoundError",
    "Portfolio",
    "Price",
    "Prices",
    "Rows",
    "ScenarioProfits",
    "Submission",
    "Surface",
    "UnreachableError",
    "WaitTimeoutError",
]
