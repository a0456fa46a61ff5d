"""Write the bundled synthetic day: python scripts/make_sample.py

Every price comes from one affine model with simultaneous jumps in the index and its variance, so the SPX options,
VIX options, futures and spot agree with each other. The parameters are round numbers that give a calm day's shapes.
"""

import gzip
import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from vdv.arrays import Complexes, Floats
from vdv.market import calendar
from vdv.market.contracts import settlement_time, years_between

TARGET = Path(__file__).parents[1] / "vdv" / "sample" / "synthetic-day.json.gz"
AS_OF = calendar.closing_time(date(2025, 6, 4))
SPOT, RATE, DIVIDEND_YIELD = 6000.0, 0.043, 0.013
VIX_TERM = 30 / 365

SPX_WEEKLIES = [date(2025, 6, day) for day in (5, 6, 9, 11, 13, 20, 27)] + [date(2025, 7, 3), date(2025, 7, 11)]
SPX_MONTHS = [(2025, month) for month in range(6, 13)] + [(2026, 3), (2026, 6), (2026, 12)]
VIX_WEEKLIES = [date(2025, 6, 11), date(2025, 6, 25)]
VIX_MONTHS = [(2025, month) for month in range(6, 13)] + [(2026, 1)]
VIX_STRIKES = np.r_[10:20:0.5, 20:40:1, 40:50:2.5, 50:100:5, 100:160:10]


@dataclass(frozen=True)
class Jump:
    """`intensity` times a year, variance rises by an exponential Z and log S moves by −(fall + leverage·Z)."""

    intensity: float
    mean_rise: float
    fall: float
    leverage: float

    def transform(self, z: Any, w: Any) -> Any:
        """E[exp(z Δlog S + w Δv)]."""
        return np.exp(-z * self.fall) / (1 - self.mean_rise * (w - z * self.leverage))


@dataclass(frozen=True)
class AffineModel:
    """Heston's dv = κ(θ − v)dt + ξ√v dW, plus the jumps."""

    variance: float = 0.014
    speed: float = 4.0
    level: float = 0.008
    vol_of_variance: float = 0.32
    correlation: float = -0.75
    jumps: tuple[Jump, ...] = (Jump(3.0, 0.028, 0.004, 0.65), Jump(0.12, 0.4, 0.02, 0.4))

    def vix(self, variance: Any) -> Any:
        """100 √(−2/Θ · E[log S_{t+Θ}/F]), given v_t."""
        mean = self.level + sum(jump.intensity * jump.mean_rise for jump in self.jumps) / self.speed
        memory = -np.expm1(-self.speed * VIX_TERM) / (self.speed * VIX_TERM)
        from_jumps = sum(
            2 * jump.intensity * (jump.transform(1, 0) - 1 + jump.fall + jump.leverage * jump.mean_rise)
            for jump in self.jumps
        )
        return 100 * np.sqrt(mean + (variance - mean) * memory + from_jumps)

    def spx_calls(self, forward: float, strikes: Floats, years: float) -> Floats:
        """Undiscounted, by Lewis's formula."""
        step = 0.15
        frequencies = np.arange(step / 2, 120 / np.sqrt(years) + 200, step)
        z = 0.5 + 1j * frequencies
        drag = self.speed - self.correlation * self.vol_of_variance * z
        root = np.sqrt(drag**2 - self.vol_of_variance**2 * (z * z - z))

        def loading(time: float) -> Complexes:
            decay = np.exp(-root * time)
            return np.asarray((z * z - z) * (1 - decay) / (drag + root - (drag - root) * decay))

        integrand = self._transform(z, loading, years) / (frequencies**2 + 0.25)
        integrals = [(np.exp(1j * frequencies * np.log(forward / strike)) @ integrand).real for strike in strikes]
        return np.asarray(forward - np.sqrt(forward * strikes) * step / np.pi * np.array(integrals))

    def vix_law(self, years: float) -> tuple[Floats, Floats]:
        """Levels of VIX and their probabilities, by Fourier inversion of the law of v."""
        points, top = 2**15, 8.0
        w = -2j * np.pi / top * np.arange(points // 2 + 1)

        def loading(time: float) -> Complexes:
            decay = np.exp(-self.speed * time)
            return np.asarray(w * decay / (1 - w * self.vol_of_variance**2 * (1 - decay) / (2 * self.speed)))

        probabilities = np.fft.irfft(self._transform(0, loading, years))
        variances = np.arange(points) * top / points
        # The transform is periodic, so what rings below v = 0 comes out at the top.
        return self.vix(np.where(variances < top - 0.5, variances, 0)), probabilities

    def _transform(self, z: Any, loading: Callable[[float], Complexes], years: float) -> Complexes:
        """exp(A + B v₀), where B is `loading` and A is the integral of its Riccati companion."""
        nodes, weights = np.polynomial.legendre.leggauss(32)
        exponent = self.variance * loading(years)
        for node, weight in zip((nodes + 1) / 2, weights / 2, strict=True):
            b = loading(years * node**3)  # B moves fastest at first, so the nodes crowd there.
            rate = self.speed * self.level * b
            for jump in self.jumps:
                rate += jump.intensity * (jump.transform(z, b) - 1 - z * (jump.transform(1, 0) - 1))
            exponent += 3 * years * node**2 * weight * rate
        return np.exp(exponent)


def spx_strikes(years: float) -> Floats:
    """Close together near the money and further apart in the wings, as the exchange lists them."""
    deviation = 0.16 * np.sqrt(years)
    finest = 5 if years < 0.03 else 10 if years < 0.15 else 25 if years < 0.6 else 50
    bands = [(finest, -2, 1.5), (25 if finest < 25 else 50, -5, 2.5), (100, -10, 3.5), (200, -18, 4.5)]
    listed = [
        np.arange(np.ceil(max(SPOT * np.exp(low * deviation), 1000) / gap) * gap, SPOT * np.exp(high * deviation), gap)
        for gap, low, high in bands
    ]
    strikes = np.unique(np.concatenate(listed))
    return strikes[strikes <= 1.7 * SPOT]


def quote(root: str, price: float, generator: np.random.Generator) -> dict[str, float]:
    """A market around `price`, on the root's ticks, that widens with the premium."""
    if root.startswith("SPX"):
        tick, half_width = (0.05 if price < 3 else 0.1), 0.03 + 0.004 * price
    else:
        tick, half_width = (0.01 if price < 3 else 0.05), (0.012 + 0.01 * price) * (2 if root == "VIXW" else 1)
    below, above = half_width * generator.uniform(0.75, 1.25, size=2)
    bid, ask = max(np.floor((price - below) / tick), 0) * tick, np.ceil((price + above) / tick) * tick
    return {"bid": round(float(bid), 2), "ask": round(float(ask), 2)}


def fair_values(model: AffineModel) -> Iterator[tuple[str, date, float, float, Floats, Floats]]:
    """Each series' root, expiry, years, forward, strikes and undiscounted calls."""
    series = (
        [("SPXW", expiry) for expiry in SPX_WEEKLIES]
        + [("SPX", calendar.spx_monthly_expiry(*month)) for month in SPX_MONTHS]
        + [("VIXW", expiry) for expiry in VIX_WEEKLIES]
        + [("VIX", calendar.vix_monthly_expiry(*month)) for month in VIX_MONTHS]
    )
    for root, expiry in series:
        years = years_between(AS_OF, settlement_time(root, expiry))
        if root.startswith("SPX"):
            forward, strikes = SPOT * np.exp((RATE - DIVIDEND_YIELD) * years), spx_strikes(years)
            yield root, expiry, years, forward, strikes, model.spx_calls(forward, strikes, years)
        else:
            levels, probabilities = model.vix_law(years)
            calls = np.array([np.maximum(levels - strike, 0) @ probabilities for strike in VIX_STRIKES])
            yield root, expiry, years, float(levels @ probabilities), VIX_STRIKES, calls


def make_sample() -> dict[str, Any]:
    model, generator = AffineModel(), np.random.default_rng(1)
    options, futures = [], []
    for root, expiry, years, forward, strikes, calls in fair_values(model):
        if root == "VIX":
            futures.append({"expiry": expiry.isoformat(), "price": round(round(forward / 0.05) * 0.05, 2)})
        for strike, call in zip(strikes, calls, strict=True):
            for kind, value in (("call", call), ("put", call - forward + strike)):
                contract = {"root": root, "expiry": expiry.isoformat(), "strike": float(strike), "type": kind}
                options.append(contract | quote(root, np.exp(-RATE * years) * max(value, 0), generator))
    return {
        "as_of": AS_OF.isoformat(),
        "spx_spot": SPOT,
        "vix_spot": round(float(model.vix(model.variance)), 2),
        "vix_futures": futures,
        "options": options,
    }


if __name__ == "__main__":
    sample = make_sample()
    text = json.dumps(sample, separators=(",", ":")).replace('{"root"', '\n{"root"') + "\n"
    TARGET.write_bytes(gzip.compress(text.encode(), mtime=0))
    print(f"{TARGET}: {len(sample['options']):,} options, VIX {sample['vix_spot']}")
