"""How a known solution answers to each parameter, without solving the model again.

The changes obey a linear equation along the solution. Its coefficients at all times come from one
call, and the trapezoidal rule takes it through them. That is good to two or three digits.
"""

import numpy as np

from engine.arrays import Floats
from engine.explaining.batches import Batch, solved


def changes_along(rates: Batch, points: Floats, first: Floats, moves: Floats) -> Floats:
    """(times, rates, moves).

    `points` lie on the solution. Each column of `moves` changes the parameters, and that of `first`
    the initial values. Rates beyond the states are those of counters, which nothing depends on.
    """
    (size, count), states = first.shape, points.shape[1] - len(moves) - 1
    directions = np.zeros((points.shape[1], size + count))
    directions[1 : 1 + states, :states] = np.eye(states)
    directions[1 + states :, size:] = moves
    slopes, halves = rates.changes(points, directions), np.diff(points[:, 0])[:, None, None] / 2
    known = halves * slopes[:-1]
    known[:, :, :size] += np.eye(size)
    known[:, :, size:] += halves * slopes[1:, :, size:]
    steps = solved(np.eye(size) - halves * slopes[1:, :, :size], known)
    found = [first]
    for carried, added in zip(steps[:, :, :size], steps[:, :, size:], strict=True):
        found.append(carried @ found[-1] + added)
    return np.array(found)
