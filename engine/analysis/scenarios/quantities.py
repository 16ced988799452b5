"""One number of each scenario's curve, such as its peak."""

from typing import NamedTuple

import numpy as np

from engine.analysis.learnt import Learnt
from engine.arrays import Floats
from engine.storage.uncertainty import Quantity

QUANTITY_TITLES: dict[Quantity, str] = {
    "peak": "Peak",
    "peak-time": "Place of the peak",
    "lowest": "Lowest value",
    "first": "Value at the start",
    "last": "Value at the end",
}
TIMES = 201
_FINER = 17  # times within each of the two steps around an extreme
_SETS_AT_ONCE = 4096


class Extremes(NamedTuple):
    values: Floats
    times: Floats
    doubts: Floats  # how far from there the curve still comes within the network's error of it


def quantity_title(learnt: Learnt, quantity: Quantity) -> str:
    title = QUANTITY_TITLES[quantity]
    return title.replace("Place", "Time") if learnt.variable == "t" else title


def extremes(learnt: Learnt, sets: Floats, state: int, lowest: bool = False) -> Extremes:
    """Found on a grid, and then on a finer one around that."""
    network, grid, sign = learnt.network, learnt.times(TIMES), -1 if lowest else 1
    places, values, doubts = np.empty(len(sets), int), np.empty(len(sets)), np.empty(len(sets))
    for start in range(0, len(sets), _SETS_AT_ONCE):
        rows = slice(start, start + _SETS_AT_ONCE)
        curves = sign * network.quick_scenarios(sets[rows], grid, state)
        places[rows] = curves.argmax(axis=1)
        near = curves >= curves.max(axis=1, keepdims=True) - 2 * learnt.errors[state]
        doubts[rows] = (grid[::-1][near[:, ::-1].argmax(axis=1)] - grid[near.argmax(axis=1)]) / 2
    times = np.empty(len(sets))
    for place in np.unique(places):
        chosen, around = places == place, grid[max(place - 1, 0) : place + 2]
        finer = np.linspace(around[:-1], around[1:], _FINER).ravel()
        curves = sign * network.scenarios(sets[chosen], finer, state)
        values[chosen], times[chosen] = sign * curves.max(axis=1), finer[curves.argmax(axis=1)]
    return Extremes(values, times, doubts)


def measured(learnt: Learnt, sets: Floats, state: int, quantity: Quantity) -> tuple[Floats, float]:
    """Of each set; and how far the network's error may move it."""
    error = float(learnt.errors[state])
    if quantity in ("first", "last"):
        time = np.array([learnt.interval[quantity == "last"]])
        return learnt.network.scenarios(sets, time, state)[:, 0], error
    found = extremes(learnt, sets, state, quantity == "lowest")
    if quantity != "peak-time":
        return found.values, error
    step = float(np.ptp(learnt.interval)) / (TIMES - 1) / (_FINER - 1)
    return found.times, float(np.sqrt(np.mean(found.doubts**2))) + step / 2


def usual_quantity(learnt: Learnt, state: int) -> Quantity:
    """The peak of a curve that has one; else whichever end varies more within the ranges."""
    if learnt.has_peak(state):
        return "peak"
    ends = learnt.network.scenarios(learnt.network.trial.sets, np.array(learnt.interval), state)
    return "first" if ends[:, 0].std() > ends[:, 1].std() else "last"


def unfinished_words(learnt: Learnt, state: int, times: Floats, lowest: bool = False) -> str:
    """Where the interval cuts off some scenarios' peaks, though not all."""
    share = float(np.mean(times == learnt.interval[1]))
    if not 0.005 <= share <= 0.995 or lowest or not learnt.has_peak(state):
        return ""
    return (
        f"In {100 * share:.0f} % of the scenarios {learnt.states[state]} is highest where the "
        "interval ends, so its peak may come later."
    )
