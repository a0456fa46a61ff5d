"""Array types, and the decorator that compiles every numerical kernel."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a loop to machine code, cached on disk and free of the GIL.

    Numba's own thread pools are avoided, as they do not survive a fork or concurrent callers.
    """
    # Imported here so that a module that wants only the types does not wait for numba.
    import numba

    from vdv.kernel_cache import cache_for

    compiled = numba.njit(nogil=True, error_model="numpy", fastmath={"contract"})(function)
    compiled._cache = cache_for(function)
    return cast(Function, compiled)
