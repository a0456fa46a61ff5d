"""Products with roots of their own, such as ES, XSP and SPY, that are priced as contracts on SPX or VIX."""

from dataclasses import dataclass

from vdv.errors import InstrumentError


@dataclass(frozen=True)
class Proxy:
    root: str
    """The SPX or VIX root that the product is priced under."""
    types: tuple[str, ...]
    multiplier: float
    """The currency paid for one point of the product's own price."""
    scale: float = 1.0
    """The product's level as a fraction of the index's: 0.1 for XSP."""
    warning: str | None = None


VIX_FUNDS = {"VXX": 1.0, "VIXY": 1.0, "UVXY": 1.5, "SVXY": -0.5, "SVIX": -1.0, "UVIX": 2.0}
"""Each fund's daily return, as a multiple of that of the first two VIX futures."""
PROXIES = {
    "ES": Proxy("SPX", ("future",), 50.0),
    "MES": Proxy("SPX", ("future",), 5.0),
    "VX": Proxy("VIX", ("future",), 1000.0),
    "VXM": Proxy("VIX", ("future",), 100.0),
    "XSP": Proxy("SPXW", ("call", "put"), 100.0, scale=0.1),
    "SPY": Proxy(
        "SPX",
        ("spot",),
        1.0,
        scale=0.1,
        warning="SPY is taken as a tenth of SPX; its own price differs by the fund's fees and unpaid dividends",
    ),
    **{name: Proxy("VIX", ("spot",), 1.0) for name in VIX_FUNDS},
}
_FUNDS = ("SPY", "IVV", "VOO", "SSO", "SDS", "UPRO", "SPXU", "SPXL", "SPXS", *VIX_FUNDS)
_ON_ES = "options on {} futures are not priced: the quarterly ones are American, and the others deliver a future"
_NO_OPTIONS = {
    **{name: f"options on {name} are American, and only European ones are priced" for name in _FUNDS},
    **{name: _ON_ES.format(name) for name in ("ES", "MES")},
    "EW": _ON_ES.format("ES"),
    **{name: f"options on {name} futures are not priced: they deliver a future" for name in ("VX", "VXM")},
}


def refuse_option_on(root: str) -> None:
    """Raises InstrumentError for the options that a book of SPX and VIX often holds, and the model cannot price."""
    if root in _NO_OPTIONS:
        raise InstrumentError(_NO_OPTIONS[root])
