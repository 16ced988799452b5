"""The times at which a model's rates jump or kink."""

import numpy as np

from engine.arrays import Flags, Floats
from engine.equations.model import Model
from engine.equations.operations import NUMPY
from engine.equations.program import Program

# A switch that turns on and off again between two of this many times goes unseen.
_SCANNED_TIMES = 20_001


def jump_times(model: Model, end: float, free_values: tuple[float, ...] = ()) -> Floats:
    """Where a condition on t alone changes. One on the states is left to step-size control."""
    graph = model.graph.copy()
    states = set(model.variables[1 : 1 + len(model.states)])
    switches = []
    for index in graph.needed(model.rates):
        name, operands = graph.operations[index][:2]
        if name in ("lt", "le", "min", "max", "abs") and not graph.variables([index]) & states:
            switches.append(graph.apply("lt", *(*operands, graph.zero)[:2]))
    variables = [index for index in model.variables if index not in states]
    times = np.linspace(model.start, end, _SCANNED_TIMES)
    found: list[float] = []
    for switch in switches:
        program = Program(graph, variables, [switch], NUMPY)

        def holds(at: Floats, program: Program = program) -> Flags:
            with np.errstate(all="ignore"):
                return np.broadcast_to(program(at, *free_values)[0], at.shape)

        scan = holds(times)
        changes = np.flatnonzero(scan[1:] != scan[:-1])
        low, high = times[changes], times[changes + 1]
        for _ in range(60):
            middle = (low + high) / 2
            same = holds(middle) == scan[changes]
            low, high = np.where(same, middle, low), np.where(same, high, middle)
        # Of the two neighbouring floats, the one that the user wrote has the shorter spelling.
        found += [min(pair, key=lambda t: len(str(t))) for pair in zip(low, high, strict=True)]
    gap = 1e-11 * (end - model.start)
    jumps = np.unique([t for t in found if model.start + gap < t < end - gap])
    return jumps[np.diff(jumps, prepend=-np.inf) > gap]


def just_inside(start: float, end: float) -> tuple[float, float]:
    """The limits for t between two jumps, so that rates are taken from the inner side."""
    margin = 4 * float(np.spacing(max(abs(start), abs(end))))
    return start + margin, end - margin
