"""VIX option prices as linear functions of the law on a lattice."""

import numpy as np

from vdv.arrays import Floats


def option_payoffs(levels: Floats, strikes: Floats, forward: float) -> Floats:
    """Out-of-the-money payoffs by strike and node, for a cubic in strike through the four nearest nodes' options."""
    nearest = np.clip(np.searchsorted(levels, strikes) - 2, 0, len(levels) - 4)[:, None] + np.arange(4)
    nodes, others = levels[nearest], ~np.eye(4, dtype=bool)
    inside = np.clip(strikes, levels[0], levels[-1])[:, None, None]
    numerators = np.prod(np.where(others, inside - nodes[:, None, :], 1), axis=2)
    weights = numerators / np.prod(np.where(others, nodes[:, :, None] - nodes[:, None, :], 1), axis=2)
    signs = np.where(strikes < forward, -1, 1)[:, None, None]
    return np.asarray(np.einsum("qn,qnx->qx", weights, np.maximum(signs * (levels - nodes[:, :, None]), 0)))
