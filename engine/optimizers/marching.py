"""Marches through the interval piece by piece, each as long as the tolerance allows."""

import math
from collections.abc import Sequence
from itertools import pairwise

import torch
from torch import Tensor

from engine.objectives.collocation import Collocation
from engine.optimizers.step import Step, Steps, Stop

# A state is followed to the tolerance of its size on the piece, however small: a dozen cases can
# start the next wave. It counts as gone only this far below the largest that it has been,
# or below the smallest initial value.
NEGLIGIBLE = 1e-14
ORDER = 9  # the error grows about as this power of the length
SAFETY, MOST_GROWTH = 0.85, 4.0


def march(
    equations: Collocation,
    initial: Tensor,
    edges: Sequence[float],
    longest: float,
    tolerance: float,
) -> Steps:
    """A step's weights are the piece's initial values above its q. No piece crosses an edge."""
    y, peaks = initial, initial.abs()
    smallest = float(peaks[peaks > 0].min()) if peaks.any() else 1.0
    length, worst = min(longest, (edges[-1] - edges[0]) / 8), 0.0
    for t, edge in pairwise(edges):
        may_grow = True
        while t < edge:
            end = edge if edge - t <= 1.05 * length else t + min(length, (edge - t) / 2)
            resolution = math.ulp(max(abs(t), 1e-30 * (edge - t)))
            if end - t < 64 * resolution:
                return Stop.MU
            floor = NEGLIGIBLE * peaks.clamp_min(smallest)
            if end - t < 1e7 * resolution:
                # A state that a switch starts from 0 is never smooth on its own scale.
                floor = torch.where(y == 0, initial.abs().max().clamp_min(smallest), floor)
            piece = equations.solve(t, end, y, floor, tolerance)
            error = piece.error if piece else math.inf
            factor = SAFETY * (tolerance / max(error, 1e-300)) ** (1 / ORDER)
            if piece is None or error > tolerance:
                length, may_grow = (end - t) * min(max(factor, 0.25), 0.6), False
                continue
            worst = max(worst, error)
            history = {"fitness": worst, "estimate": error, "reached": end}
            yield Step(torch.cat((y[None], piece.q)), math.nan, extras=history)
            # Far below the tolerance the error is the basis's own, and says little of the length.
            factor = max(factor, 2.0) if error < 0.05 * tolerance else max(factor, 1.0)
            if end < edge:
                length = min((end - t) * min(factor, MOST_GROWTH if may_grow else 1.0), longest)
            t, y, peaks, may_grow = end, piece.last, torch.maximum(peaks, piece.peaks), True
    return Stop.GOAL
