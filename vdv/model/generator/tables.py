"""The generator L of E[S^z·f(X)], as tables by time cell and lattice node. S is SPX over its forward.

At node j, with f_j the function's value there,

    (Lf)_j = (down + z·tilt_down)·(f_{j−1} − f_j) + (up + z·tilt_up)·(f_{j+1} − f_j)      X diffuses
           + Σ variance·exponent(z)·f_j                                                   S diffuses and jumps
           + Σ intensity·moment(z)·K_j                                                    some of those jumps lift X

K_j is the mean change of f in a lift, with each lift weighted by e^{z·jump in log S}. A lift is exponential, and so has
no memory. K therefore follows from the node above, and costs time in proportion to the nodes:

    (1 + ahead_j·w)·K_j = f_{j+1} − f_j + (1 − behind_j·w)·K_{j+1},      w = 1 + z·(the mean fall that goes with it)

The tables do not depend on z. What does is kept apart from them, as `exponents`: for each cell a row for z itself, one
for each part of the variance, and a moment and a w for each class of lift. At z = 0, L is the generator of X alone.
"""

from typing import NamedTuple

import numpy as np

from vdv.arrays import Floats, Ints

INTENSITY, AHEAD, BEHIND, LIFT_COLUMNS = range(4)


class Generator(NamedTuple):
    """The generator's coefficients, as tables by time cell and lattice node.

    Each is [cell, node], except `variances`, [cell, part of the variance, node], and `lifts`, [cell, type of jump,
    node, column].
    """

    down: Floats
    up: Floats
    tilt_down: Floats
    tilt_up: Floats
    variances: Floats
    lifts: Floats

    @classmethod
    def of(cls, down: Floats, up: Floats, lifts: Floats | None = None) -> "Generator":
        """The generator of X alone, with no SPX."""
        (cells, nodes), no_tilt = down.shape, np.zeros(down.shape)
        lifts = np.zeros((cells, 0, nodes, LIFT_COLUMNS)) if lifts is None else lifts
        return cls(down, up, no_tilt, no_tilt, np.zeros((cells, 0, nodes)), lifts)

    def with_spx(self, tilts: tuple[Floats, Floats], variances: Floats) -> "Generator":
        """This generator with SPX added.

        `tilts` are the rates of a drift equal to the covariance of the two diffusions.
        """
        return self._replace(tilt_down=tilts[0], tilt_up=tilts[1], variances=np.ascontiguousarray(variances))

    def on(self, cells: Ints | slice) -> "Generator":
        return Generator(*(table[cells] for table in self))
