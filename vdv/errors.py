"""The errors that vdv raises on purpose. Each message names its cause and, where there is one, the remedy."""

from collections.abc import Sequence
from dataclasses import dataclass


class VdvError(Exception):
    """The base class of vdv's errors."""


@dataclass(frozen=True)
class Problem:
    """One fault in an input. `location` is a field or a row, such as `options[12].strike`."""

    location: str
    message: str


class SnapshotError(VdvError):
    """A snapshot is malformed. `problems` lists the faults by place."""

    def __init__(self, message: str, problems: Sequence[Problem] = ()) -> None:
        super().__init__(message)
        self.problems = tuple(problems)


class SnapshotTooLargeError(SnapshotError):
    """A snapshot is past one of the reader's limits. The message names the limit."""


class CalibrationError(VdvError):
    """A well-formed snapshot cannot be calibrated, or not with these settings."""


class InstrumentError(VdvError):
    """A contract does not exist, has expired, or cannot be priced."""


class PositionsError(InstrumentError):
    """A file of positions cannot be read, or some positions have no price. `problems` lists the faults by place."""

    def __init__(self, message: str, problems: Sequence[Problem] = ()) -> None:
        super().__init__(message)
        self.problems = tuple(problems)


class PositionsTooLargeError(PositionsError):
    """A file of positions is past one of the reader's limits. The message names the limit."""


class FormatError(VdvError):
    """A stored calibration is damaged, or was written by a later release."""


class SettingsError(VdvError):
    """A setting of a calibration or of a valuation is unknown or out of range. `field` names it."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field
