"""The table of products, and which of them an instrument is."""

from functools import lru_cache

from vdv.errors import InstrumentError
from vdv.instruments import CONTRACT_KEYWORDS, Instrument, has_no_keywords
from vdv.market.contracts import underlying
from vdv.products.autocallable import Autocallable
from vdv.products.cliquet import Cliquet
from vdv.products.conditional_option import ConditionalOption
from vdv.products.corridor import CorridorVarianceSwap
from vdv.products.digital import Digital
from vdv.products.forward_start import ForwardStart
from vdv.products.on_both import JointDigital, VixKnockOut
from vdv.products.product import Product
from vdv.products.realised_variance import CappedVarianceSwap, VarianceOption, VolatilitySwap
from vdv.products.spx_index import SpxFuture, SpxSpot
from vdv.products.vanilla import Vanilla
from vdv.products.variance_swap import VarianceSwap
from vdv.products.vix_future import VixFuture

PRODUCTS: tuple[type[Product], ...] = (
    Vanilla,
    ConditionalOption,
    VixFuture,
    SpxFuture,
    Digital,
    ForwardStart,
    VarianceSwap,
    SpxSpot,
    CappedVarianceSwap,
    VolatilitySwap,
    VarianceOption,
    Cliquet,
    Autocallable,
    JointDigital,
    VixKnockOut,
    CorridorVarianceSwap,
)
"""An instrument is the first of these that has its type and its underlying, and takes every field that it gives."""
TYPES = tuple(dict.fromkeys(name for product in PRODUCTS for name in product.TYPES))


def contract_of(instrument: Instrument) -> Product:
    """The instrument as a product with checked terms. Raises InstrumentError."""
    return Vanilla.if_plain(instrument) or product_of(instrument).of(instrument)


def product_of(instrument: Instrument) -> type[Product]:
    """The product that an instrument's root, type and fields make it. Raises InstrumentError."""
    root, kind = instrument.root, instrument.type
    if not isinstance(root, str):
        raise InstrumentError(f"root must be text, such as 'SPXW', not {root!r:.40}")
    if kind not in TYPES:
        raise InstrumentError(f"type must be call, put or future, or one of {', '.join(TYPES[3:])}, not {kind!r:.40}")
    if has_no_keywords(instrument):
        return _product(root, kind, ())
    given = tuple(name for name in CONTRACT_KEYWORDS if getattr(instrument, name) is not None)
    if instrument.touched is False:  # A sheet fills that column for every row.
        given = tuple(name for name in given if name != "touched")
    return _product(root, kind, given)


@lru_cache(maxsize=1024)
def _product(root: str, kind: str, given: tuple[str, ...]) -> type[Product]:
    of_type = [each for each in PRODUCTS if kind in each.TYPES]
    candidates = [each for each in of_type if underlying(root) in each.UNDERLYINGS]
    if not candidates:
        raise InstrumentError(f"a {kind} is on {' or '.join(of_type[0].UNDERLYINGS)}, not on {root}")
    best = min(candidates, key=lambda each: len(_not_taken(each, given)))
    for field in _not_taken(best, given):
        if any(not _not_taken(each, (field,)) for each in candidates):
            other = next(name for name in given if name != field)
            raise InstrumentError(f"a {kind} may have {other} or {field}, but not both")
        takers = (
            f"{each.NAME} on {' or '.join(each.UNDERLYINGS)}" for each in PRODUCTS if not _not_taken(each, (field,))
        )
        raise InstrumentError(f"{field} is for {' or '.join(dict.fromkeys(takers))}, not a {kind} on {root}")
    return best


def _not_taken(product: type[Product], given: tuple[str, ...]) -> list[str]:
    return [name for name in given if name not in product.NEEDS + product.MAY_HAVE]
