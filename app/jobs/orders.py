"""The model and settings that a client asks for in a calibration: read from the query, and checked for the job."""

from dataclasses import dataclass

from pydantic import Field

import vdv
from vdv.hosting import LOCAL_VOLS, TERMINALS
from vdv_app.kit.schemas import Input
from vdv_app.problems import refusal_of
from vdv_storage.job_settings import JobSettings, Start
from vdv_storage.models import JOINT_MODEL


@dataclass(frozen=True)
class Order:
    """The model and settings of a job. Defaults are written out, so a stored job means the same if they change."""

    model: str
    settings: JobSettings
    force: bool


class OrderQuery(Input):
    model: str = Field(default=vdv.DEFAULT_MODEL, description=f"One of: {', '.join(vdv.MODELS)}.")
    k: float | None = Field(default=None, description="Pins VIX's speed of mean reversion, a year.")
    rho: float | None = Field(default=None, description="Pins the correlation of SPX with VIX.")
    start: Start | None = Field(
        default=None,
        description="`previous`, lv-vix-joint's default, begins with the newest suitable calibration of the week "
        "before `as_of`, if there is one. `cold` depends on nothing stored. lv-vix always starts cold.",
    )
    terminal: str = Field(
        default=vdv.Settings.terminal, description=f"lv-vix's terminal curve for ψ. One of: {', '.join(TERMINALS)}."
    )
    order: int | None = Field(default=None, description="The degree of the polynomial, with `terminal=projection`.")
    local_vol: str = Field(
        default=vdv.Settings.local_vol, description=f"lv-vix's route to σ_LV. One of: {', '.join(LOCAL_VOLS)}."
    )
    history: str | None = Field(
        default=None,
        max_length=2000,
        description="A JSON object of your own responses for lv-vix-joint to be held to, with any of the fields of a "
        'report\'s `history`, such as `{"correlation": -0.8}`.',
    )
    events: str | None = Field(
        default=None,
        max_length=5000,
        description="A JSON list of scheduled news for lv-vix-joint to size, such as "
        '`[{"time": "2026-07-29T14:00", "name": "FOMC"}]`.',
    )
    force: bool = Field(default=False, description="Makes a new job even if the same one has been asked for before.")

    def checked(self) -> Order:
        asked = self.model_dump(include=set(JobSettings.model_fields) - {"start"})
        try:
            settings = vdv.Settings(model=self.model, **asked)
            start = _start(self.model, self.start)
        except vdv.SettingsError as error:
            raise refusal_of(error) from error
        checked = asked | {"order": settings.projection_order, "history": settings.history, "events": settings.events}
        return Order(self.model, JobSettings(**checked, start=start), self.force)


def _start(model: str, asked: Start | None) -> Start:
    if model == JOINT_MODEL:
        return asked or "previous"
    if asked == "previous":
        raise vdv.SettingsError("start", f"{model} always starts cold; only {JOINT_MODEL} takes start=previous")
    return "cold"
