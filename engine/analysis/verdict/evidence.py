"""What the rows that a network never saw show of each of its outputs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Flags, Floats, Integers
from engine.data.repeats import MOST_COMPARED, first_rows, nearest
from engine.data.scaling import Scaling
from engine.training.run import Run

FEWEST_CASES = 5
CHANCE = 0.003  # the most that is allowed of `Evidence.chance`, which is a generous bound
WEAK = 0.5  # this and the next two are shares of the variance
OVERFIT_COST = 0.25
MATERIAL = 0.15  # what another fit must gain for that to matter
OVERFIT = 2.5  # the held-out MSE over the training MSE
_FLAT = 0.01  # of the mean's error
_NEIGHBOURS = 4
_F_TEST = 0.01  # the share of noise that passes


@dataclass(frozen=True)
class Evidence:
    """Of one output. The errors are mean squares, all but `training` on the same rows."""

    output: int
    rows: int
    cases: int  # rows that repeat one another, or belong to one group, are one case
    variance: float = math.nan
    network: float = math.nan
    mean: float = math.nan
    linear: float = math.nan
    training: float = math.nan
    chance: float = 1.0  # that outputs unrelated to the targets would come as close
    linear_lead: float = 0.0  # over the network, in standard errors

    @property
    def explained(self) -> float:
        return self.share(self.network)

    @property
    def can_tell(self) -> bool:
        """Not from a few rows, nor from rows on a plateau that the network has found."""
        flat = max(self.variance, self.network) < _FLAT * self.mean and self.explained < WEAK
        return self.cases >= FEWEST_CASES and self.variance > 0 and not flat

    @property
    def overfits(self) -> bool:
        """A ratio alone would condemn a good fit whose training error is merely tiny."""
        return (
            self.network > OVERFIT * self.training
            and self.network - self.training > OVERFIT_COST * self.variance
            and self.share(self.training) > WEAK
        )

    def share(self, error: float) -> float:
        """Of these rows' variance, what a fit with this error explains."""
        return 1 - error / self.variance if self.variance > 0 else math.nan


def held_out(runs: Sequence[Run]) -> list[Flags]:
    """Of each run. Folds pool their test rows, among which each row is once."""
    return [np.isin(_subsets(run), (2,) if len(runs) > 1 else (1, 2)) for run in runs]


def repeats_of(run: Run) -> Integers:
    """A number for each row, which its repeats share. Where the inputs are categories and training
    has all their combinations, there is no new input to fail on, and each row counts by itself."""
    samples = run.samples
    sizes = [len(names) for names in samples.coding.categories.values()]
    if len(sizes) == len(samples.input_names):
        trained = np.unique(samples.repeats[_subsets(run) == 0])
        if len(trained) == math.prod(sizes):
            return np.arange(len(samples))
    return samples.repeats


def repeats_training(run: Run) -> Flags:
    repeats = repeats_of(run)
    return (np.bincount(repeats, weights=_subsets(run) == 0) > 0)[repeats]


def evidence(runs: Sequence[Run], chosen: Sequence[Flags], output: int) -> Evidence:
    """On the chosen rows of each run."""
    first = runs[0]
    targets = first.samples.targets[:, output]
    picks = [np.flatnonzero(rows & ~np.isnan(targets)) for rows in chosen]
    rows = np.concatenate(picks)
    if not rows.size:
        return Evidence(output, 0, 0)

    def squares(outputs: Sequence[Floats], of_each: Sequence[Integers] = picks) -> Floats:
        pairs = zip(outputs, of_each, strict=True)
        return np.concatenate([(targets[at] - y[at, output]) ** 2 for y, at in pairs])

    network = squares([run.outputs for run in runs])
    linear = squares([run.baselines.linear for run in runs])
    trained = [np.flatnonzero((run.subsets == 0) & ~np.isnan(targets)) for run in runs]
    training = squares([run.outputs for run in runs], trained)
    cases = _cases(first, rows)
    chose = (_subsets(first)[rows] == 1) & (len(runs) == 1 and not first.study.algorithm.keeps_last)
    leads = np.bincount(cases, weights=network - linear)
    return Evidence(
        output,
        len(rows),
        len(leads),
        variance=_variance(targets[rows]),
        network=float(network.mean()),
        mean=float(squares([run.baselines.mean for run in runs]).mean()),
        linear=float(linear.mean()),
        training=float(training.mean()) if training.size else math.nan,
        chance=_chance(targets[rows], network, cases, chose),
        linear_lead=float(leads.mean() * math.sqrt(len(leads) - 1) / leads.std()),
    )


def _subsets(run: Run) -> Integers:
    assert run.subsets is not None
    return run.subsets


def _variance(values: Floats) -> float:
    return float(values.var()) if values.max() > values.min() else 0.0


def _cases(run: Run, rows: Integers) -> Integers:
    """By repeats or by the split's groups, whichever makes fewer."""
    groupings = [repeats_of(run)]
    if (groups := run.study.groups(run.samples)) is not None:
        groupings.append(groups)
    numbered = [np.cumsum(np.bincount(each[rows]) > 0)[each[rows]] - 1 for each in groupings]
    return min(numbered, key=np.max)


def _chance(targets: Floats, squares: Floats, cases: Integers, chose_epoch: Flags) -> float:
    """For n targets of normal noise, the chance that outputs fixed beforehand leave no more than a
    share s of their variance is below s ** ((n - 2) / 2), by the distribution of Pearson's R.

    Noise is seldom normal, so the case that favours the network most is left out. Rows that chose
    the epoch flatter it: they count half, and cannot make the error less than the others' is.
    """
    if cases.max() + 1 < FEWEST_CASES:
        return 1.0
    gains = np.bincount(cases, weights=(targets - targets.mean()) ** 2 - squares)
    kept = cases != gains.argmax()
    targets, squares, chose_epoch = targets[kept], squares[kept], chose_epoch[kept]
    sizes = np.bincount(cases[kept]).astype(float)
    count = sizes.sum() ** 2 / (sizes**2).sum() * (1 - chose_epoch.mean() / 2)
    error = (
        squares.mean() if chose_epoch.all() else max(squares.mean(), squares[~chose_epoch].mean())
    )
    if not (count > 2 and error < (variance := _variance(targets))):
        return 1.0
    return float((error / variance) ** ((count - 2) / 2))


def within_reach(run: Run, found: Evidence) -> float:
    """The share of an output's variance that the inputs are seen to determine, whatever the network
    made of them: by a linear fit, or by each row's nearest neighbours. It may well be more."""
    linear = linear_reach(run, found)
    rows = _different_rows(run, found.output)
    if len(rows) < 5 * _NEIGHBOURS:
        return linear
    targets = run.samples.targets[rows, found.output]
    guesses = targets[nearest(run.samples.coded.inputs[rows], _NEIGHBOURS)[0]].mean(axis=1)
    r = float(np.corrcoef(targets, guesses)[0, 1])
    # On noise, r has a standard deviation of about 1.3 / sqrt(rows).
    return max(linear, r**2) if r * math.sqrt(len(rows)) > 4 else linear


def linear_reach(run: Run, found: Evidence) -> float:
    """What a linear fit explains beyond chance, on the held-out rows or on all. A small table's
    held-out rows are too few to show even a strong relation."""
    held = found.share(found.linear)
    if not (held > 0 and (1 - held) ** ((found.cases - 2) / 2) < CHANCE):
        held = 0.0
    rows = _different_rows(run, found.output)
    if (groups := run.study.groups(run.samples)) is not None:
        rows = rows[first_rows(groups[rows])]
    samples = run.samples
    return max(held, _adjusted(samples.coded.inputs[rows], samples.targets[rows, found.output]))


def _adjusted(inputs: Floats, targets: Floats) -> float:
    """The adjusted R² of a linear fit if it passes the F test, and otherwise 0."""
    from scipy.special import betainc

    if len(targets) < 2 * FEWEST_CASES or not _variance(targets):
        return 0.0
    x, y = Scaling.of_range(inputs).scale(inputs), targets - targets.mean()
    x = x - x.mean(axis=0)
    slopes, _, rank, _ = np.linalg.lstsq(x, y, rcond=1e-10)
    left, freedom = float(np.mean((y - x @ slopes) ** 2) / y.var()), len(y) - 1 - int(rank)
    if not (rank and freedom and betainc(freedom / 2, rank / 2, left) < _F_TEST):
        return 0.0
    return 1 - left * (len(y) - 1) / freedom


def _different_rows(run: Run, output: int) -> Integers:
    """One of each set of repeats, and no more than can be compared in a moment."""
    known = np.flatnonzero(~np.isnan(run.samples.targets[:, output]))
    known = known[:: math.ceil(len(known) / (10 * MOST_COMPARED)) or 1]
    rows = known[first_rows(repeats_of(run)[known])]
    return rows[:: math.ceil(len(rows) / MOST_COMPARED) or 1]
