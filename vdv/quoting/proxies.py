"""Converting proxies, such as XSP, to the index contracts that the model prices, and prices back to their points."""

from dataclasses import replace

from vdv.errors import InstrumentError
from vdv.instruments import CONTRACT_KEYWORDS, Instrument, with_terms
from vdv.market.proxies import Proxy
from vdv.pricing.results import Greeks, Price
from vdv.products.checks import strike_of

_POWERS = {"delta": 0, "vanna": 0, "gamma": -1}
"""The power of a proxy's scale in each Greek that is for a point of its own forward. The others scale as its price."""


def check_terms(instrument: Instrument, proxy: Proxy) -> None:
    if instrument.type not in proxy.types:
        raise InstrumentError(
            f"the type of {instrument.root} is {' or '.join(proxy.types)}, not {instrument.type!r:.40}"
        )
    if extra := next((name for name in CONTRACT_KEYWORDS if getattr(instrument, name) is not None), None):
        raise InstrumentError(f"{instrument.root} takes no {extra}; write the contract on {proxy.root}")
    if "call" in proxy.types and not isinstance(instrument.strike, str):
        strike_of(instrument)


def on_the_index(instrument: Instrument, proxy: Proxy) -> Instrument:
    if "call" not in proxy.types or isinstance(instrument.strike, str):
        return with_terms(instrument, root=proxy.root)
    # Rounded, or a listed strike could fall a hair outside the quoted ones.
    return with_terms(instrument, root=proxy.root, strike=round(float(instrument.strike or 0) / proxy.scale, 9))


def in_own_points(price: Price, proxy: Proxy) -> Price:
    """An index contract's price and Greeks, rescaled to the proxy's points.

    No proxy is simulated, so there are no standard errors to scale.
    """
    scale, greeks = proxy.scale, price.greeks
    if greeks:
        greeks = Greeks(*(getattr(greeks, name) * scale ** _POWERS.get(name, 1) for name in Greeks.__slots__))
    warning = proxy.warning or price.warning
    return replace(price, price=scale * price.price, forward=scale * price.forward, greeks=greeks, warning=warning)
