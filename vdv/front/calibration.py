"""A finished calibration: its report, its model, and the prices that follow."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, datetime
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from vdv.arrays import Floats
from vdv.calibration import archive
from vdv.calibration.report import Report
from vdv.errors import InstrumentError
from vdv.front.changes import Changes, changes
from vdv.instruments import Instrument
from vdv.market.snapshot import Snapshot
from vdv.model.units import POINTS
from vdv.pricing.results import Price, Unpriced
from vdv.products.batch import PATHS
from vdv.products.book import is_solved
from vdv.risk.marks import Marks
from vdv.risk.quote_risk import QuoteRisk
from vdv.risk.valuation import Valuation
from vdv.risk.vix_futures import LiveFutures
from vdv.simulation import consistency
from vdv.simulation.consistency import ConsistencyAnalysis
from vdv.simulation.paths import Paths, simulate_in_points


class Calibration:
    """A fitted model with its report, from which prices and risk follow.

    Made by `vdv.calibrate`, `load` or `from_bytes`. It never changes, and threads may share it.
    """

    def __init__(self, contents: archive.Contents) -> None:
        self._contents = contents

    def __repr__(self) -> str:
        return f"<Calibration of {self.report.model} as of {self.as_of.isoformat()}>"

    @property
    def report(self) -> Report:
        return self._contents.report

    @property
    def as_of(self) -> datetime:
        return self.report.as_of

    def at(
        self,
        *,
        spx_spot: float | None = None,
        vix_spot: float | None = None,
        valuation_time: datetime | date | str | None = None,
        vix_futures: LiveFutures | None = None,
        marks: Marks | None = None,
        smile: str = "model",
    ) -> Valuation:
        """The calibration at live levels and a later time, for prices and risk. What is not given stays as it was.

        `vix_futures` maps expiries to prices, or lists an `expiry` and a `price` for each. `marks` are your own changes
        to vols. With `smile="sticky_strike"`, each option keeps the implied vol that it had in the calibration.
        Raises SettingsError for a level or a time that the model does not reach.
        """
        return Valuation(
            self._contents,
            spx_spot=spx_spot,
            vix_spot=vix_spot,
            time=valuation_time,
            vix_futures=vix_futures,
            marks=marks,
            smile=smile,
        )

    def price(
        self, instruments: Iterable[Instrument | str], *, greeks: bool = False, paths: int = PATHS, seed: int = 0
    ) -> list[Price | Unpriced]:
        """A `Price` for each instrument or symbol, in order, or an `Unpriced` for any that cannot be priced."""
        return self.at().price(instruments, greeks=greeks, paths=paths, seed=seed)

    def prepare(self, *, stop: Callable[[], bool] = lambda: False) -> None:
        """Precompute what pricing the quoted expiries needs, at any live levels up to the next close. No price changes.

        It takes a few seconds, or ends early once `stop` answers true.
        """
        for root, expiry in self._contents.listed:
            if stop():
                return
            with suppress(InstrumentError):  # One that is past the end of the model says so when it is priced.
                self._contents.pricer.prepare(root, expiry)

    def is_ready(self, instruments: Iterable[Instrument]) -> bool:
        """Whether `price` would take microseconds for each, with no equation left to solve."""
        return is_solved(self._contents.pricer, instruments)

    def changes(self, earlier: "Calibration") -> Changes:
        """How each forward, at-the-money vol, skew and VIX future has moved since `earlier`."""
        return changes(earlier._contents, self._contents)

    def quote_risk(self, snapshot: Snapshot) -> QuoteRisk:
        """A `QuoteRisk` to give `Valuation.buckets`. Raises SnapshotError unless `snapshot` is the one fitted."""
        return QuoteRisk(self._contents, snapshot)

    def simulate(self, times: ArrayLike, *, paths: int = 10_000, seed: int = 0) -> Paths:
        """Paths of SPX and VIX in index points, at rising `times` in years."""
        pricer = self._contents.pricer
        return simulate_in_points(pricer.model, pricer.context.forward, times, paths=paths, seed=seed)

    def analyse_consistency(
        self,
        times: ArrayLike | None = None,
        *,
        paths: int = consistency.CONSISTENCY_PATHS,
        bins: int = consistency.CONSISTENCY_BINS,
        seed: int = 0,
    ) -> ConsistencyAnalysis:
        """The paper's Procedure 1: a test that simulated SPX variance, binned by VIX, is what that VIX predicted."""
        return consistency.analyse_consistency(self._contents.pricer.model, times, paths=paths, bins=bins, seed=seed)

    def arrays(self) -> dict[str, Floats]:
        """The model, enough to simulate it elsewhere. VIX, θ and the drift are in index points.

        `times` is [n + 1] and `vix` is [m]; `k` and `theta` are [n]; `drift`, `local_vol`, `psi` and `rho` are [n, m].
        `jump_share` is [c, n, m], and `jump_mean` and `jump_deviation` are [c, n], for c classes of jump: 0 in lv-vix.
        The first l classes lift VIX, and `jump_fall` is [l, n] and `lift_scale` [l, n, m]: docs/api.md says how.
        Row i holds from `times[i]` to `times[i + 1]`, and is linear in VIX between the levels.
        """
        model = self._contents.pricer.model
        jumps = model.jumps
        return {
            "times": model.vix.edges.copy(),
            "vix": POINTS * model.vix.lattice.levels,
            "k": self._contents.speeds.copy(),
            "theta": POINTS * self._contents.mean_levels,
            "drift": POINTS * model.vix.drift,
            "local_vol": model.vix.local_vol.copy(),
            "psi": model.psi.copy(),
            "rho": model.rho.copy(),
            "jump_share": jumps.shares.copy(),
            "jump_mean": jumps.means - jumps.falls,
            "jump_deviation": np.hypot(jumps.deviations, jumps.falls),
            "jump_fall": jumps.falls[: model.lifting].copy(),
            "lift_scale": model.vix.lifts.scales.copy(),
        }

    def to_bytes(self) -> bytes:
        return archive.pack(self._contents)

    @classmethod
    def from_bytes(cls, content: bytes) -> Self:
        """Open what `to_bytes` gave. Raises FormatError if `content` is damaged, or comes from a later release."""
        return cls(archive.unpack(content))

    def save(self, path: str | Path) -> None:
        Path(path).write_bytes(self.to_bytes())

    @classmethod
    def load(cls, path: str | Path) -> Self:
        return cls.from_bytes(Path(path).read_bytes())
