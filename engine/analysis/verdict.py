"""One plain sentence on how a run turned out, with the remedy if it needs one."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.analysis.sheet import shown
from engine.arrays import Floats
from engine.networks.network import weight_count
from engine.optimizers.step import Stop
from engine.training.methods import Family
from engine.training.run import Run

FAR = 0.05  # of a state's range
OVERFIT = 2.5  # the held-out MSE over the training MSE
GOOD_R, POOR_R_SQUARED = 0.99, 0.9


@dataclass(frozen=True)
class Verdict:
    cause: str  # for scripts; "good" where nothing is amiss
    sentence: str

    @property
    def level(self) -> Literal["good", "warning"]:
        return "good" if self.cause == "good" else "warning"


def verdict(run: Run) -> Verdict:
    """The first of these findings that holds."""
    findings: tuple[Callable[[Run], Verdict | None], ...] = (
        *(_unfinished, _unscored, _stopped_by_validation, _small_output),
        *(_far_from_reference, _overfitted, _weak, _unchecked),
    )
    with np.errstate(all="ignore"):
        return next(filter(None, (finding(run) for finding in findings)), None) or _good(run)


def _unfinished(run: Run) -> Verdict | None:
    if not run.unfinished:
        if run.stop is not Stop.USER:
            return None
        return Verdict("stopped", "You stopped this run early; train again for the full result.")
    reasons = {
        Stop.MU: "where no piece meets the tolerance; look for a blow-up, an undefined rate or a "
        "condition that switches back and forth there, and end the interval before it",
        Stop.EPOCHS: "where the pieces ran out; loosen the tolerance or allow more pieces",
    }
    reason = reasons.get(run.stop or Stop.USER, "where it was stopped; train again for the rest")
    return Verdict("unfinished", f"Solved only up to t = {run.at('reached'):.6g}, {reason}.")


def _unscored(run: Run) -> Verdict | None:
    if run.curve is None or not np.isnan(run.curve.targets).any():
        return None
    time = run.curve.inputs[np.isnan(run.curve.targets).any(axis=1).argmax(), 0]
    return Verdict(
        "unscored",
        f"The reference solver fails by t = {time:.4g}, so the network cannot be checked from "
        "there on; see the Problem step for why.",
    )


def _stopped_by_validation(run: Run) -> Verdict | None:
    if run.curve is None or run.stop is not Stop.VALIDATION:
        return None
    return Verdict(
        "early",
        f"Validation checks ended training at epoch {run.epochs}, though exact samples have no "
        "noise to overfit; turn them off under Advanced (--max-fail 0).",
    )


def _small_output(run: Run) -> Verdict | None:
    fits = np.nan_to_num(run.measures["R²"], nan=1.0)
    worst, pooled = int(fits.argmin()), run.scores["all"].r
    if (
        run.subsets is None
        or len(fits) < 2
        or not (pooled > GOOD_R and fits[worst] < POOR_R_SQUARED)
    ):
        return None
    if fits.max() < POOR_R_SQUARED and run.curve is not None:
        return None
    remedy = "weight all outputs equally under Advanced (--equal-weighting)"
    if run.study.equal_weighting:
        remedy = "try more neurons, or train on it alone"
    return Verdict(
        "small-output",
        f"The pooled R of {pooled:.4f} hides that {run.samples.target_names[worst]} is fitted "
        f"badly (R² = {fits[worst]:.2g}); {remedy}.",
    )


def _shares(reference: Floats, outputs: Floats) -> Floats:
    """Errors as shares of each state's range; of its size, if it hardly moves."""
    sizes = np.abs(reference).max(axis=0)
    ranges = np.maximum(np.ptp(reference, axis=0), 1e-3 * sizes)
    ranges = np.where(ranges > 1e-13 * sizes.max(), ranges, sizes.max() or 1.0)
    shares: Floats = np.nan_to_num(np.abs(reference - outputs) / ranges, nan=np.inf)
    return shares


def _far_from_reference(run: Run) -> Verdict | None:
    if run.curve is None:
        return None
    shares = _shares(run.curve.targets, run.curve_outputs)
    row, state = np.unravel_index(shares.argmax(), shares.shape)
    if shares[row, state] <= FAR:
        return None
    miss = (
        f"{run.curve.target_names[state]} is off by {min(shares[row, state], 1e4):,.0%} of its "
        f"range at t = {run.curve.inputs[row, 0]:.3g}"
    )
    family = run.study.algorithm.family
    if family is Family.PIECES:
        return Verdict(
            "far",
            f"The equations are met, but small errors grow and {miss}; tighten the tolerance "
            "or shorten the interval.",
        )
    if family is Family.SEARCH:
        return Verdict(
            "far",
            f"Despite a fitness of {run.merit:.1g}, {miss}; choose the method adaptive, "
            "or shorten the interval.",
        )
    ordinary = run.curve_error is None
    trained = _shares(run.samples.targets, run.outputs)[run.subsets == 0, state]
    if trained.max() < shares[row, state] / 2:
        return Verdict(
            "far",
            f"Between its training samples the network strays: {miss}; take a shorter step "
            f"in t{', or the method adaptive' * ordinary}.",
        )
    return Verdict(
        "far",
        f"Despite an MSE of {run.scores['all'].mse:.1g}, {miss}; try more neurons, or the "
        f"method varpro{' or adaptive' * ordinary}.",
    )


def _held_out_mse(run: Run) -> float | None:
    held = [run.scores[name] for name in ("validation", "test") if name in run.scores]
    held = [score for score in held if np.isfinite(score.mse)]
    return (
        float(np.average([s.mse for s in held], weights=[s.samples for s in held]))
        if held
        else None
    )


def _overfitted(run: Run) -> Verdict | None:
    held = _held_out_mse(run)
    if run.curve is not None or held is None:
        return None
    ratio = held / max(run.scores["train"].mse, 1e-300)
    if ratio <= OVERFIT or held < 1e-5 * np.nanvar(run.samples.targets, axis=0).mean():
        return None
    remedy = f"take fewer neurons (try {max(run.study.network.neurons[0] // 2, 1)})"
    remedy += ", or Bayesian regularisation (br)" * (run.study.method != "br")
    if run.study.split.mode == "blocks":
        remedy += ", and note that blocks ask the network to extrapolate"
    times = f"{ratio:.0f}" if ratio < 1000 else "over 1000"
    return Verdict(
        "overfitting",
        f"The network overfits: its MSE on the validation and test samples is {times} times that "
        f"in training; {remedy}.",
    )


def _explained(run: Run) -> float:
    """The share of the variance, over all outputs; NaN where they are constant."""
    return float(1 - np.nansum(run.measures["MSE"]) / np.nanvar(run.samples.targets, axis=0).sum())


def _weak(run: Run) -> Verdict | None:
    if run.curve is not None or not _explained(run) < 0.5:
        return None
    return Verdict(
        "weak",
        f"The network explains only {max(_explained(run), 0):.0%} of the variation; try more "
        "neurons or epochs, or other inputs.",
    )


def _unchecked(run: Run) -> Verdict | None:
    roomy = 10 * weight_count(run.network.sizes) > run.samples.targets.size
    if run.curve is not None or _held_out_mse(run) is not None or not roomy:
        return None
    return Verdict(
        "unchecked",
        "No samples were held back, so overfitting would go unseen; give the test some "
        "in the Split step.",
    )


def _good(run: Run) -> Verdict:
    if run.curve is not None:
        share = _shares(run.curve.targets, run.curve_outputs).max()
        within = f"{100 * share:.2g}%" if share >= 1e-4 else f"{share:.1g}"
        return Verdict(
            "good",
            f"A good solution: every state is within {within} of its range from the reference.",
        )
    if np.isnan(explained := _explained(run)) or np.isinf(explained):
        return Verdict("good", "The targets are constant, so there was little to learn.")
    share = f"{explained:.1%}" if explained < 0.9995 else "over 99.9%"
    miss = ""
    if len(run.samples.target_names) == 1 and (held := _held_out_mse(run)) is not None:
        miss = f" is typically off by {shown(math.sqrt(held), 2)} on unseen samples,"
    ending = "shows no overfitting"
    validation = run.history.get("validation")
    if validation is not None and validation[-1] > 2 * validation[run.best_epoch]:
        ending = f"was kept at epoch {run.best_epoch}, before overfitting set in"
    return Verdict(
        "good", f"A sound fit: it explains {share} of the variation,{miss} and {ending}."
    )


def stop_in_words(run: Run) -> str:
    if run.stop is None:
        return ""
    if run.study.algorithm.family is Family.PIECES:
        return "It ended early." if run.unfinished else "Every piece meets the tolerance."
    return run.stop.sentence
