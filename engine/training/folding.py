"""Cross-validation within a study's training and validation rows. It never holds a test row."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Integers
from engine.data.repeats import numbered
from engine.data.splitting import Split
from engine.data.table import Column, Table
from engine.errors import InputError
from engine.methods.setup import Architecture
from engine.methods.start import draw_start
from engine.networks.initial import random_stream
from engine.problems.table import TableProblem
from engine.training.study import Study

FEWEST_ROWS = 8


@dataclass(frozen=True, eq=False)
class Fold:
    study: Study  # on the other folds' rows alone, all of them for training
    inputs: Floats  # of the rows that it holds back
    targets: Floats


@dataclass(frozen=True, eq=False)
class Folding:
    folds: tuple[Fold, ...]
    rows: int
    scheme: str
    units: Floats  # by which each output's errors are divided
    variance: float  # of the targets in those units, on average over the outputs


def folding(study: Study) -> Folding:
    """It divides as the study's split does: groups stay whole, and blocks look only forward."""
    samples, mode = study.problem.samples, study.split.mode
    known = ~np.isnan(samples.targets).all(axis=1)
    rows = np.flatnonzero((draw_start(study, samples).subsets < 2) & known)
    if len(rows) < FEWEST_ROWS:
        raise InputError(
            f"Only {len(rows)} rows with a target lie outside the test, and choosing a network "
            f"takes {FEWEST_ROWS}. Add rows, or lower the test percentage."
        )
    count = 10 if len(rows) <= 150 else 5 if len(rows) <= 3000 else 3
    if mode == "blocks":
        parts, scheme = _forward(rows, min(count, 5))
    else:
        groups = study.groups(samples)
        parts, scheme = _around(rows, rows if groups is None else groups[rows], count, study)
    folds = tuple(_fold(study, *part) for part in parts)
    targets = samples.coded.targets[rows]
    ranges = np.fmax.reduce(targets) - np.fmin.reduce(targets)
    units = np.where(ranges > 0, ranges / 2, 1.0) if study.equal_weighting else np.ones(len(ranges))
    centres = np.nansum(targets, axis=0) / np.maximum(np.isfinite(targets).sum(axis=0), 1)
    if samples.coding.log_targets:
        scheme += " of the logarithms"
    variance = float(np.nanmean(((targets - centres) / units) ** 2))
    return Folding(folds, len(rows), scheme, units, variance)


_Parts = list[tuple[Integers, Integers]]  # rows to learn from, and rows to hold


def _forward(rows: Integers, count: int) -> tuple[_Parts, str]:
    """Each block of the later half is told from all that came before it."""
    blocks = [block for block in np.array_split(rows[len(rows) // 2 :], count) if len(block)]
    parts = [(rows[rows < block[0]], block) for block in blocks]
    return parts, f"{len(parts)}-fold cross-validation forward in row order"


def _around(rows: Integers, groups: Integers, count: int, study: Study) -> tuple[_Parts, str]:
    groups = numbered(groups)
    found = int(groups.max()) + 1
    if found < 3:
        raise InputError(
            "Choosing a network takes three groups outside the test. Group by another column, or "
            "lower the test percentage."
        )
    count = min(count, found)
    places = random_stream(study.seed).permutation(found)[groups]
    owners = (groups if study.split.mode == "interleaved" else places) % count
    parts = [(rows[owners != fold], rows[owners == fold]) for fold in range(count)]
    whole = " of whole groups" if study.split.mode == "groups" else ""
    return parts, f"{count}-fold cross-validation{whole}"


def _fold(study: Study, learnt: Integers, held: Integers) -> Fold:
    samples = study.problem.samples.coded
    inputs, targets = (
        [Column(f"{role} {k + 1}", values) for k, values in enumerate(part[learnt].T)]
        for role, part in (("input", samples.inputs), ("target", samples.targets))
    )
    names = [tuple(column.name for column in columns) for columns in (inputs, targets)]
    problem = TableProblem(Table("A fold", (*inputs, *targets)), names[0], names[1])
    inner = replace(study, problem=problem, split=Split(0, 0, "blocks"), split_as=Architecture())
    return Fold(inner, samples.inputs[held], samples.targets[held])
