"""Arrays whose memory goes back to the system when they are dropped.

The C library keeps what is freed for the thread that asked for it. Tables come and go on every thread of a server,
which then holds far more than they need.
"""

import math
import mmap
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Number = TypeVar("Number", bound=np.number)


def mapped_zeros(shape: tuple[int, ...], kind: type[Number]) -> NDArray[Number]:
    pages = mmap.mmap(-1, math.prod(shape) * np.dtype(kind).itemsize, access=mmap.ACCESS_COPY)
    return np.frombuffer(pages, kind).reshape(shape)
