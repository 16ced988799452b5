"""The formula of R0, which sympy finds in a process of its own, and which the number checks."""

import json
import math
import subprocess
import sys
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.equations.algebra.graph import Graph
from engine.equations.formulas.located import Located
from engine.equations.formulas.lowering import lower
from engine.equations.formulas.syntax import Node, Word
from engine.equations.models.flows import spelt
from engine.equations.typeset.latex import name_latex, tree_latex
from engine.errors import InputError
from engine.explaining.abridging import abridged
from engine.explaining.batches import Batch
from engine.explaining.infected import reach
from engine.explaining.population import population_of
from engine.explaining.reproduction import NextGeneration
from engine.explaining.sums import echelon

WORK = 1.0  # seconds of the processor's time that sympy gets, once it is loaded
_PATIENCE = 20.0  # seconds by the clock, for a machine that is busy
_MOST_INFECTED = 16
_LONGEST = 900  # characters
_NOWHERE = Located.whole("")


@dataclass(frozen=True)
class Formula:
    text: str = ""  # as model text
    latex: str = ""
    squared_latex: str = ""  # where the formula is a square root
    F: tuple[tuple[str, ...], ...] = ()  # in LaTeX
    V: tuple[tuple[str, ...], ...] = ()
    reason: str = ""  # why there is no text
    lines: tuple[tuple[str, str], ...] = ()  # both sides, in LaTeX: R0, then its named parts


class _Found(NamedTuple):
    formula: Formula
    values: Batch | None  # of F and V, entry by entry, and then of R0 if it has a formula


def formula_of(generation: NextGeneration, wait: bool = True) -> Formula | None:
    """One that was found for other values serves again, as long as it gives the right numbers."""
    structure, infected = generation.structure, generation.infection.infected
    if len(infected) > _MOST_INFECTED:
        return Formula(reason=f"With {len(infected)} infected states, no formula is sought.")
    closed = len(generation.sums) > 0
    key = ("formula", infected, generation.before[:2] if closed else (), len(generation.sums))
    known: list[_Found] = structure.kept(key, list)
    for found in known:
        if _agrees(found, generation):
            return found.formula
    if not wait:
        return None
    found = _read(_asked(_job(generation)), generation)
    if not _agrees(found, generation):
        found = _Found(Formula(reason="No formula was found that agrees with the number."), None)
    known.append(found)
    return found.formula


def _agrees(found: _Found, generation: NextGeneration) -> bool:
    if found.values is None:
        return True
    values = found.values(generation.point)[0]
    right = np.concatenate([generation.F.ravel(), generation.V.ravel(), [generation.value]])
    slack = 1e-13 * np.abs(generation.V).max()
    return bool(np.allclose(values, right[: len(values)], rtol=1e-9, atol=slack))


def _job(generation: NextGeneration) -> dict[str, Any]:
    structure, infection, free = generation.structure, generation.infection, generation.free
    graph, point = structure.graph.copy(), generation.point
    infected = [structure.state_variables[k] for k in infection.infected]
    healthy = [structure.state_variables[k] for k in free.healthy]
    equations = list(free.rates.expressions)
    first = population_of(infection).states(generation.before).expressions
    for row in echelon(generation.sums):  # each sum takes the place of an equation
        total = graph.zero
        for k in np.flatnonzero(row):
            weight = graph.constant(float(Fraction(row[k]).limit_denominator(1000)))
            change = graph.apply("sub", healthy[k], first[free.healthy[k]])
            total = graph.apply("add", total, graph.apply("mul", weight, change))
        equations[int(np.flatnonzero(row)[0])] = total
    both = [*infection.f.expressions, *infection.v.expressions]
    columns = [graph.derivatives(both, variable) for variable in infected]
    entries = [column[row] for row in range(len(both)) for column in columns]
    whole = _without_choices(graph, structure.variables, [*entries, *equations], point)
    whole = graph.substituted(whole, dict.fromkeys(infected, graph.zero))
    F, V = np.reshape(whole[: len(entries)], (2, len(infected), -1)).tolist()
    used = graph.variables(whole) | set(healthy)
    return {
        "seconds": _PATIENCE,
        "work": WORK,
        "values": {v: point[0, k] for k, v in enumerate(structure.variables) if v in used},
        "operations": [(k, *graph.operations[k][:3]) for k in graph.needed(whole)],
        "healthy": healthy,
        "equations": whole[len(entries) :],
        "F": F,
        "V": V,
        "blocks": _blocks(_generic(graph, generation, whole[: len(entries)])),
    }


def _without_choices(
    graph: Graph, variables: tuple[int, ...], expressions: list[int], point: Floats
) -> list[int]:
    """Each `if`, `min` and `max` gives way to the branch that holds at the point."""
    while True:
        names = ("if", "min", "max")
        choices = [k for k in graph.needed(expressions) if graph.operations[k].name in names]
        if not choices:
            return expressions
        name, operands = graph.operations[choices[-1]][:2]
        values = Batch(graph, variables, operands)(point)[0]
        if name == "if":
            branch = operands[1 if values[0] else 2]
        else:
            branch = operands[int(values.argmin() if name == "min" else values.argmax())]
        expressions = graph.substituted(expressions, {choices[-1]: branch})


def _generic(graph: Graph, generation: NextGeneration, entries: list[int]) -> Floats:
    """F V⁻¹ near these values, but with no parameter 0 and no two alike."""
    structure, point = generation.structure, generation.point.copy()
    values = point[0, 1 + structure.count :]
    values[values == 0] = 0.01
    point *= np.random.default_rng(0).uniform(0.7, 1.0, point.shape)
    F, V = Batch(graph, structure.variables, entries)(point).reshape(2, *generation.F.shape)
    if not np.isfinite(F + V).all() or np.linalg.matrix_rank(V) < len(V):
        return np.asarray(generation.K)
    leads = reach(len(V), zip(*np.nonzero(V), strict=True))
    found: Floats = F @ (np.linalg.inv(V) * leads)
    return found


def _blocks(K: Floats) -> list[dict[str, Any]]:
    """The parts of K that renew themselves. None if one has no formula of a useful kind."""
    leads = reach(len(K), zip(*np.nonzero(K.T), strict=True))
    parts = {tuple(np.flatnonzero(leads[k] & leads[:, k]).tolist()) for k in range(len(K))}
    blocks = []
    for part in sorted(parts - {()}):
        edges = [(a, b) for a in part for b in part if K[b, a]]
        depth = {part[0]: 0}
        while fresh := {b: depth[a] + 1 for a, b in edges if a in depth and b not in depth}:
            depth |= fresh
        period = math.gcd(*(depth[a] + 1 - depth[b] for a, b in edges))
        stages = [[k for k in part if depth[k] % period == stage] for stage in range(period)]
        least = min(range(period), key=lambda stage: len(stages[stage]))
        stages = stages[least:] + stages[:least]
        whole = np.linalg.matrix_power(K[np.ix_(part, part)], period)
        own = [part.index(k) for k in stages[0]]
        sizes = np.abs(np.linalg.eigvals(whole[np.ix_(own, own)]))
        rank = int((sizes > 1e-11 * sizes.max()).sum())
        if rank > 2:
            return []
        blocks.append({"stages": stages, "rank": rank})
    return blocks


def _asked(job: dict[str, Any]) -> dict[str, Any]:
    """What the process had to say when it ended, or was ended."""
    command = [sys.executable, "-P", str(Path(__file__).with_name("algebra.py"))]
    try:
        said = subprocess.run(
            command,
            input=json.dumps(job).encode() + b"\n",
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            timeout=_PATIENCE,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        ).stdout
    except subprocess.TimeoutExpired as late:
        said = late.stdout or b""
    except OSError:
        said = b""
    answer = {"sought": bool(job["blocks"])}
    for line in said.split(b"\n")[:-1]:
        answer |= json.loads(line)
    return answer


def _read(answer: dict[str, Any], generation: NextGeneration) -> _Found:
    structure = generation.structure
    graph, meanings = structure.graph.copy(), structure.model.meanings
    reason = "No formula was found in the time allowed."
    if not answer["sought"]:
        reason = "R0 is the largest root of a cubic or worse, and has no short formula."
    if "F" not in answer:
        return _Found(Formula(reason=reason), None)

    def node(tree: list[Any]) -> Node:
        name, *rest = tree
        if name in ("name", "number"):
            text = graph.operations[rest[0]].label if name == "name" else rest[0]
            return Node(name, Word(name.upper(), text, _NOWHERE))
        return Node(name, Word("FUNCTION", name, _NOWHERE), tuple(map(node, rest)))

    F, V = ([[node(entry) for entry in row] for row in answer[name]] for name in "FV")
    trees = [entry for row in F + V for entry in row]
    text = latex = squared = ""
    lines: tuple[tuple[str, str], ...] = ()
    if "R0" in answer:
        whole = node(answer["R0"])
        reason = "The formula is too long to be of use."
        if len(spelt(whole)) <= _LONGEST:
            text, latex, reason = spelt(whole), tree_latex(whole), ""
            squared = tree_latex(whole.operands[0]) if whole.operation == "sqrt" else ""
            lines = tuple(
                (name_latex(name) if name else "R_0", tree_latex(part))
                for name, part in abridged(whole, meanings)
            )
            trees.append(whole)
    try:
        values = Batch(graph, structure.variables, [lower(t, graph, meanings) for t in trees])
    except (InputError, KeyError):  # a function that model text does not have
        return _Found(Formula(reason="The formula cannot be written as model text."), None)
    F_latex, V_latex = (tuple(tuple(map(tree_latex, row)) for row in rows) for rows in (F, V))
    return _Found(Formula(text, latex, squared, F_latex, V_latex, reason, lines), values)
