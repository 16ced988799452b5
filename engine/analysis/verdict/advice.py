"""What to do about an output that is fitted badly. Where no setting would help, it says that."""

import numpy as np

from engine.analysis.verdict import remedies
from engine.analysis.verdict.evidence import (
    MATERIAL,
    WEAK,
    Evidence,
    linear_reach,
    repeats_of,
    within_reach,
)
from engine.analysis.verdict.finding import Remedy
from engine.exhibits.sheet import shown
from engine.networks.network import weight_count
from engine.training.auto import refusal
from engine.training.run import Run
from engine.wording import counted

Advice = tuple[str, Remedy | None]

_DWARFED = 0.2  # of the widest output's range
_ROWS_A_WEIGHT = 2
_WILD = 8  # times the range of the middle 70 % of the targets
_MISSED = "the data hold a pattern that it misses"
_AMPLE = 200  # rows, in which a pattern that matters would have shown
_SEARCH = "Find the best network (--auto)"
_SEARCHED = "no other candidate did clearly better, so look for more rows or other inputs"
_BLOCKS = "blocks ask it to extrapolate, which networks do badly"


def neglected(run: Run, found: Evidence) -> bool:
    """Whether larger outputs dominate the error, while the inputs tell more about this one."""
    ranges = run.samples.ranges
    if run.study.equal_weighting or ranges[found.output] > _DWARFED * ranges.max():
        return False
    return within_reach(run, found) > max(found.explained, 0) + MATERIAL / 3


def against_overfitting(run: Run, found: Evidence) -> Advice:
    if run.study.split.mode == "blocks":
        return _BLOCKS, None
    if advice := _against_extremes(run, found):
        return advice
    if run.study.choice:
        return _SEARCHED, None
    # With few rows for many inputs, regularisation tends to flatten whatever is not linear.
    suits = not _crowded(run) or _linear_leads(run, found) or "validation" not in run.scores
    if suits and (advice := _regularised(run)):
        return advice
    return _against_few_rows(run)


def against_weakness(run: Run, found: Evidence) -> Advice:
    if neglected(run, found):
        words = "larger outputs dominate the error, so weight all equally (--equal-weighting)"
        return words, remedies.equal_weighting(run)
    if found.overfits:
        return against_overfitting(run, found)
    if (
        run.study.split.mode == "blocks"
        and found.share(found.training) > found.explained + MATERIAL
    ):
        return _BLOCKS, None
    if run.study.choice:  # it has tried what would be advised below, and on more rows than these
        return _against_extremes(run, found) or (_SEARCHED, None)
    reach = within_reach(run, found)
    missed = reach > max(found.explained, 0) + MATERIAL
    if missed and (remedy := remedies.usual_rules(run)):
        return "a stopping rule under Advanced ended training early", remedy
    linear = _linear_leads(run, found) and _linear(run, found) > reach - MATERIAL
    if linear and (advice := _regularised(run)):
        return advice
    if not missed:
        return _against_extremes(run, found) or _with_no_pattern(run)
    closer = run.study.algorithm.closer
    if closer and (remedy := remedies.method(run, closer)):
        return f"{_MISSED}, and the method {closer} follows them more closely", remedy
    if _crowded(run):
        return _against_few_rows(run)
    if not linear and (remedy := remedies.more_neurons(run)):
        inputs, *_, outputs = run.network.sizes
        weights = weight_count((inputs, *remedy.study.network.neurons, outputs))
        if weights > outputs * run.scores["train"].samples:
            return _against_few_rows(run)
        return f"{_MISSED}, so take more neurons", remedy
    return f"{_MISSED}; another seed may find it", None


def _against_few_rows(run: Run) -> Advice:
    """Fewer neurons are not advised: on fresh rows, they harm nearly as often as they help."""
    if run.study.split.folds:
        return f"the rows are few for this network, so turn the folds off and try {_SEARCH}", None
    if refusal(run.study):
        return "it takes more rows to learn from", None
    return f"the rows are few for this network, so try {_SEARCH}", None


def _with_no_pattern(run: Run) -> Advice:
    if _crowded(run):
        return _against_few_rows(run)
    if repeats_of(run).max() + 1 < _AMPLE:
        return "these few rows show no further pattern, so look for more rows or other inputs", None
    return "there is no sign that these inputs tell more, so look for other inputs", None


def _against_extremes(run: Run, found: Evidence) -> Advice | None:
    """A few wild targets hide whatever the inputs tell about the others."""
    targets = run.samples.targets[:, found.output]
    targets = targets[~np.isnan(targets)]
    low, middle, high = np.quantile(targets, (0.15, 0.5, 0.85))
    distances = np.abs(targets - middle)
    wild = distances > _WILD * (high - low)
    if high == low or (distances[wild] ** 2).sum() < 0.75 * (distances**2).sum():
        return None
    if within_reach(run, found) > WEAK:  # the peak of a curve, rather
        return None
    farthest = shown(float(targets[distances.argmax()]), 6)
    return (
        f"the error is ruled by {counted(int(wild.sum()), 'extreme target')} ({farthest} lies "
        "farthest out), so look for a slip or a code for a missing value",
        None,
    )


def _linear(run: Run, found: Evidence) -> float:
    return max(found.share(found.linear), linear_reach(run, found))


def _linear_leads(run: Run, found: Evidence) -> bool:
    return _linear(run, found) > max(found.explained, 0) + MATERIAL


def _crowded(run: Run) -> bool:
    """Many weights for the rows. With an input or two, it is rather the neurons that run short."""
    sizes = run.network.sizes
    return sizes[0] > 2 and run.scores["train"].samples < _ROWS_A_WEIGHT * weight_count(sizes)


def _regularised(run: Run) -> Advice | None:
    remedy = remedies.regularisation(run)
    if remedy is None:
        return None
    return "Bayesian regularisation (br) keeps it from following noise", remedy
