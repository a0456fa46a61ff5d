"""The peer: QuantLib's Heston model, with its analytic engine and its Levenberg–Marquardt calibration."""

import numpy as np
import QuantLib as ql

from benchmarks.scoring import ScoreTable
from vdv.arrays import Bools, Floats


class Heston:
    """Forwards are 1 and rates 0. QuantLib counts whole days, so each quote keeps its vol on the nearest day."""

    def __init__(self, table: ScoreTable, rows: Bools) -> None:
        flat = ql.YieldTermStructureHandle(ql.FlatForward(0, ql.NullCalendar(), 0.0, ql.Actual365Fixed()))
        process = ql.HestonProcess(flat, flat, ql.QuoteHandle(ql.SimpleQuote(1.0)), 0.04, 2.0, 0.04, 0.5, -0.7)
        self._model = ql.HestonModel(process)
        self._engine = ql.AnalyticHestonEngine(self._model)
        self._days = np.round(365 * table.columns["years"][rows]).astype(int).tolist()
        self._strikes = (table.columns["strike"] / table.columns["forward"])[rows].tolist()
        self._mids = table.mids[rows]
        self._helpers = [
            ql.HestonModelHelper(
                ql.Period(days, ql.Days),
                ql.NullCalendar(),
                1.0,
                strike,
                ql.QuoteHandle(ql.SimpleQuote(vol)),
                flat,
                flat,
                ql.BlackCalibrationHelper.ImpliedVolError,
            )
            for days, strike, vol in zip(self._days, self._strikes, self._mids.tolist(), strict=True)
        ]
        for helper in self._helpers:
            helper.setPricingEngine(self._engine)

    def calibrate(self) -> None:
        self._model.calibrate(self._helpers, ql.LevenbergMarquardt(), ql.EndCriteria(500, 50, 1e-8, 1e-8, 1e-8))

    def vols(self) -> Floats:
        return self._mids + np.array([helper.calibrationError() for helper in self._helpers])

    def options(self, count: int) -> list[ql.VanillaOption]:
        """Options on the quotes' own terms, built but not yet priced."""
        today, options = ql.Settings.instance().evaluationDate, []
        for i in np.arange(count) % len(self._days):
            payoff = ql.PlainVanillaPayoff(ql.Option.Call, self._strikes[i])
            options.append(ql.VanillaOption(payoff, ql.EuropeanExercise(today + self._days[i])))
            options[-1].setPricingEngine(self._engine)
        return options
