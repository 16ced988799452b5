"""Find the best network: size, method and weight decay, chosen by cross-validation.

On a small table cross-validation is too noisy to name one winner. So the best candidate of each
kind gets a share by its error, and the result is their average.
"""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats
from engine.errors import Checkpoint, InputError, carry_on
from engine.methods.average import AVERAGE
from engine.methods.choice import Candidate, Choice, Member, Trial
from engine.methods.start import draw_start
from engine.networks.activations import LINEAR
from engine.networks.network import weight_count
from engine.optimizers.stopping import Stopping
from engine.training.checks import check
from engine.training.folding import Folding, folding
from engine.training.study import Study

LINEAR_DECAYS = 0.0, 0.3, 1.0, 3.0, 10.0
DECAYS = 10.0, 3.0, 1.0, 0.3, 0.1, 0.03, 0.01, 0.003, 1e-3, 1e-4, 1e-5, 1e-6
FIRST_NEURONS, FIRST_WEIGHTS = 10, 160  # the size at which the decay is sought, at most
MOST_WEIGHTS = 450
SMOOTH_NEURONS = 64  # of the method ard, which more of them make smoother
ADDITIVE_NEURONS, FEWEST_AN_INPUT, MOST_ADDITIVE_INPUTS = 48, 4, 32
_CURVED = "tanh", "relu"
LEAST_SHARE = 0.1  # a candidate with less is left out of the average
_MOST_POWER = 10  # on many rows, too, networks err differently and gain by being averaged
# Work is counted and not timed, so that a seed gives the same choice on any machine.
_EPOCH_OVERHEAD = 1e7  # as multiplications
_EVIDENCE_PASSES = 4  # an epoch of ard costs as much as so many of decay with as many unknowns
# For up to 1,000 rows. The method decay has this much, and so have ard and additive together; once
# it is spent, no further candidate of theirs is begun.
_BUDGET = 9e10
_EXACT = 1e-10  # of the targets' spread: such an RMSE leaves nothing to search for
_USUAL_CANDIDATES = 28


@dataclass(frozen=True)
class Searching:
    """How far the search has come."""

    words: str
    share: float


def suits(study: Study) -> bool:
    return study.problem.data is not None and study.problem.equations is None


def refusal(study: Study) -> str:
    """Why a network cannot be chosen for this problem; empty if it can."""
    if not suits(study):
        return (
            f"The best network is found for a table, and this is {study.problem.noun}. "
            "A sweep compares sizes and methods for a model."
        )
    if study.split.folds:
        return "Finding the best network cross-validates by itself. Turn the split's folds off."
    return ""


def choose(
    study: Study,
    checkpoint: Checkpoint = carry_on,
    watch: Callable[[Searching], None] | None = None,
) -> Study:
    """The study with the best network and method, and with the test rows that it had."""
    if why := refusal(study):
        raise InputError(why)
    # scg takes a network of any size, and the user's serves only to draw the split.
    study = replace(study, method="scg", stopping=Stopping(), choice=None, origin=None)
    check(study, checkpoint)
    search = _Search(study, folding(study), checkpoint, watch)
    for candidate in search.candidates():
        search.attempt(candidate)
        if search.is_exact(candidate):
            break
    choice = search.choice()
    chosen = study.trying(choice.chosen.candidate)
    return replace(_on_all_rows(chosen), members=choice.members or None, choice=choice)


def _on_all_rows(study: Study) -> Study:
    """No candidate stops early, so it learns from the validation rows too, unless that would
    move the test rows, as it may where they are interleaved."""
    merged = replace(study, split=replace(study.split, validation=0.0))
    before, after = (draw_start(one, study.problem.samples).subsets == 2 for one in (study, merged))
    return merged if np.array_equal(before, after) else study


def shares_by_error(errors: dict[Candidate, float], rows: int) -> dict[Candidate, float]:
    """From each candidate's mean squared error on so many rows; the largest share first.

    The best of each method and activation weighs its RMSE to the power -√rows, since the noise in
    an RMSE falls as 1/√rows. One layer has one activation, so the linear ones join either the tanh
    or the ReLU networks, whichever weigh more.
    """
    kinds: dict[tuple[str, str], Candidate] = {}
    for one in sorted(errors, key=errors.__getitem__):
        kinds.setdefault((one.method, one.activation), one)
    least, power = min(errors.values()), min(math.sqrt(rows), _MOST_POWER)
    weights = {
        one: (least / errors[one]) ** (power / 2) if errors[one] else 1.0 for one in kinds.values()
    }
    sides = [[one for one in weights if one.activation in (LINEAR, name)] for name in _CURVED]
    side = max(sides, key=lambda side: sum(weights[one] for one in side))
    enough = LEAST_SHARE * sum(weights[one] for one in side)
    kept = {one: weights[one] for one in side if weights[one] >= enough}
    return {one: weight / sum(kept.values()) for one, weight in kept.items()}


def _shrunk(best: Candidate, neurons: int) -> Iterator[Candidate]:
    """Fewer neurons need larger weights, so the next lower decay is tried too."""
    place = DECAYS.index(best.decay)
    for decay in DECAYS[place : place + 2]:
        yield replace(best, neurons=(neurons,), decay=decay)


class _Search:
    def __init__(
        self,
        study: Study,
        folds: Folding,
        checkpoint: Checkpoint,
        watch: Callable[[Searching], None] | None,
    ) -> None:
        self._study, self._folding, self._checkpoint, self._watch = study, folds, checkpoint, watch
        self._inputs, self._outputs = study.sizes[0], study.sizes[-1]
        self._errors: dict[Candidate, Floats] = {}  # on each held row
        self._budget = _BUDGET * max(folds.rows / 1000, 1)
        self._spent = {"decay": 0.0, "evidence": 0.0}
        self._fault: InputError | None = None

    def candidates(self) -> Iterator[Candidate]:
        """Each follows from how those before it did."""
        for decay in LINEAR_DECAYS:
            yield Candidate("decay", (min(self._inputs, self._outputs),), LINEAR, decay)
        for activation in ("tanh", LINEAR, "relu"):
            yield Candidate("ard", (SMOOTH_NEURONS,), activation)
        if 1 < self._inputs <= MOST_ADDITIVE_INPUTS:
            each = max(ADDITIVE_NEURONS // self._inputs, FEWEST_AN_INPUT)
            for activation in _CURVED:
                yield Candidate("additive", (each * self._inputs,), activation)
        fitting = [n for n in range(2, FIRST_NEURONS + 1) if self._weights(n) <= FIRST_WEIGHTS]
        size = max(fitting, default=3)
        path = [Candidate("decay", (size,), "tanh", decay) for decay in DECAYS]
        for index, candidate in enumerate(path):
            yield candidate
            # At the highest prices every network is a constant, and no worse than the last.
            best = min(path[: index + 1], key=self._error)
            if index >= path.index(best) + 2 and index >= 4:
                break
        for smaller in sorted({size // 2, size // 4} - {0}, reverse=True):
            yield from _shrunk(best, smaller)
        for larger in (2 * size, 4 * size):
            if self._weights(larger) > MOST_WEIGHTS:
                break
            yield (grown := replace(best, neurons=(larger,)))
            if self._error(grown) > 0.9 * self._error(best):
                break
            best = grown
        # Straight pieces suit what has kinks, or goes on rising where tanh levels off.
        pieces = 2 * size if self._weights(2 * size) <= 2 * FIRST_WEIGHTS else size
        path = [Candidate("decay", (pieces,), "relu", decay) for decay in DECAYS]
        best = yield from self._downhill(path, DECAYS.index(best.decay))
        yield from _shrunk(best, max(size // 2, 1))

    def _downhill(self, path: list[Candidate], place: int) -> Generator[Candidate, None, Candidate]:
        """From this place, until both neighbours of the best have been tried."""
        tried: list[Candidate] = []
        while fresh := [one for one in path[max(place - 1, 0) : place + 2] if one not in tried]:
            yield from fresh
            tried += fresh
            place = path.index(min(tried, key=self._error))
        return path[place]

    def attempt(self, candidate: Candidate) -> None:
        from engine.training.loop import train

        account = "decay" if candidate.method == "decay" else "evidence"
        if self._spent[account] > self._budget and self._errors:
            return
        found, folds = [], self._folding.folds
        for index, fold in enumerate(folds):
            self._report(candidate, index / len(folds))
            study = fold.study.trying(candidate)
            try:
                run = train(study, self._checkpoint)
            except InputError as fault:  # too large for this method, or a fold with no variety
                self._fault = fault
                continue
            self._checkpoint()
            errors = (run.predict(fold.inputs) - fold.targets) / self._folding.units
            found.append(errors[~np.isnan(fold.targets)])
            self._spent[account] += run.epochs * self._epoch_work(study)
        if found and np.isfinite((pooled := np.concatenate(found)) ** 2).all():
            self._errors[candidate] = pooled

    def is_exact(self, candidate: Candidate) -> bool:
        return self._error(candidate) <= _EXACT**2 * self._folding.variance

    def choice(self) -> Choice:
        if not self._errors:
            raise InputError(
                f"No network could be cross-validated on these rows. {self._fault or ''}".strip()
            )
        ranked = sorted(self._errors, key=self._error)
        # One that failed in a fold was tested on other rows, so it cannot be compared.
        held = max(map(len, self._errors.values()))
        alike = {one: self._error(one) for one in ranked if len(self._errors[one]) == held}
        shares = shares_by_error(alike, sum(len(fold.inputs) for fold in self._folding.folds))
        ranked.sort(key=lambda one: one not in shares)
        trials = [Trial(one, math.sqrt(self._error(one))) for one in ranked]
        if len(shares) > 1:
            trials = [replace(trial, share=shares.get(trial.candidate)) for trial in trials]
            trials.insert(0, self._average(shares))
        return Choice(tuple(trials), self._folding.rows, self._folding.scheme)

    def _average(self, shares: dict[Candidate, float]) -> Trial:
        members = tuple(Member(*pair) for pair in shares.items())
        network = AVERAGE.architecture(replace(self._study, members=members))
        errors = np.dot(list(shares.values()), [self._errors[one] for one in shares])
        whole = Candidate(AVERAGE.name, network.neurons, network.activation)
        return Trial(whole, math.sqrt(np.mean(errors**2)))

    def _error(self, candidate: Candidate) -> float:
        if candidate not in self._errors:
            return math.inf
        return float(np.mean(self._errors[candidate] ** 2))

    def _epoch_work(self, study: Study) -> float:
        plain = study.method == "decay"
        unknowns = weight_count(study.sizes) if plain else study.sizes[1]
        products = unknowns**2 * (len(study.problem.samples) * self._outputs + unknowns)
        if plain:
            return products + _EPOCH_OVERHEAD
        return _EVIDENCE_PASSES * (products + _EPOCH_OVERHEAD * (1 + self._outputs) / 2)

    def _weights(self, neurons: int) -> int:
        return weight_count((self._inputs, neurons, self._outputs))

    def _report(self, candidate: Candidate, part: float) -> None:
        if self._watch:
            done = len(self._errors)
            share = max((done + part) / _USUAL_CANDIDATES, self._spent["decay"] / self._budget)
            self._watch(Searching(f"Trying {candidate.in_words()}", min(share, 0.97)))
