"""Judging a calibration on a day's score table: its quotes, on its own forwards, discounts and times."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import vdv
from vdv import black
from vdv.arrays import Bools, Floats


@dataclass(frozen=True)
class ScoreTable:
    """The rows of DAY.score.csv, which lies beside the snapshot DAY.json."""

    instruments: list[vdv.Instrument]
    columns: dict[str, Floats]
    is_core: Bools
    is_vix: Bools

    @classmethod
    def beside(cls, snapshot: Path) -> "ScoreTable":
        with snapshot.with_suffix(".score.csv").open() as file:
            rows = list(csv.DictReader(file))
        numeric = ("strike", "years", "forward", "discount", "bid_iv", "ask_iv")
        return cls(
            [vdv.Instrument(row["root"], row["expiry"], float(row["strike"]), row["type"]) for row in rows],
            {name: np.array([float(row[name]) for row in rows]) for name in numeric},
            np.array([row["set"] == "core" for row in rows]),
            np.array([row["root"].startswith("VIX") for row in rows]),
        )

    @property
    def mids(self) -> Floats:
        return (self.columns["bid_iv"] + self.columns["ask_iv"]) / 2

    def prices(self, calibration: vdv.Calibration) -> Floats:
        """NaN where there is none."""
        return np.array([getattr(result, "price", np.nan) for result in calibration.price(self.instruments)])

    def vols(self, calibration: vdv.Calibration) -> Floats:
        """Zero where a price has no vol."""
        table = self.columns
        values = self.prices(calibration) / table["discount"]
        return np.nan_to_num(black.implied_vol(table["forward"], table["strike"], table["years"], values))

    def rmse(self, vols: Floats, rows: Bools) -> float:
        """In vol points."""
        return 100 * float(np.sqrt(np.mean((vols - self.mids)[rows] ** 2)))

    def inside(self, vols: Floats, rows: Bools) -> float:
        """In percent."""
        return 100 * float(np.mean(((self.columns["bid_iv"] <= vols) & (vols <= self.columns["ask_iv"]))[rows]))

    def worst_future(self, calibration: vdv.Calibration) -> float:
        """The largest miss of a core VIX future, in index points."""
        rows = np.flatnonzero(self.is_core & self.is_vix)
        futures = calibration.price(vdv.Instrument("VIX", self.instruments[i].expiry, type="future") for i in rows)
        return float(np.abs([getattr(each, "price", np.nan) for each in futures] - self.columns["forward"][rows]).max())


def print_table(header: list[str], rows: list[list[object]], *, digits: int = 3) -> None:
    """In Markdown, as docs/results.md holds it."""
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(f"{cell:.{digits}f}" if isinstance(cell, float) else str(cell) for cell in row), "|")
