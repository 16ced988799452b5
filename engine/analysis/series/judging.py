"""How a series' forecasts compare with the naive ones, and the verdict that follows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.analysis.series.forecast import changed_lately, one_step
from engine.analysis.series.futures import series_of
from engine.analysis.verdict.evidence import FEWEST_CASES
from engine.analysis.verdict.finding import Remedy, Verdict
from engine.arrays import Floats
from engine.data.decomposition import autocorrelation
from engine.data.splitting import SUBSET_TITLES, Split
from engine.exhibits.sheet import Cell, Sheet, shown
from engine.optimizers.step import Stop
from engine.training.run import Run
from engine.wording import counted, listed

_CLEARLY = 0.95  # of a rival's RMSE, in the test and over all samples
_WORSE = 1.25
_BY_CHANCE = 0.001


def season_length(run: Run) -> int:
    """The one that was found, or else the calendar's; 0 where there is none to compare with."""
    problem = series_of(run)
    lengths = [problem.decomposed().form.period, *map(round, problem.record.timeline.periods or ())]
    return next((length for length in lengths if 0 < length < problem.known), 0)


def errors_by_rival(run: Run) -> dict[str, dict[str, float]]:
    """The RMSE one step ahead, in the series' own units, by forecast and subset."""
    problem = series_of(run)
    values, places = problem.record.values, problem.places
    forecasts = {"network": one_step(run), "naive": values[places - 1]}
    if length := season_length(run):
        forecasts["seasonal naive"] = np.where(places >= length, values[places - length], np.nan)
    targets = np.where(problem.record.scored, values, np.nan)[places]
    return {
        name: {subset: _rms((targets - made)[rows]) for subset, rows in run.rows().items()}
        for name, made in forecasts.items()
    }


def _rms(errors: Floats) -> float:
    known = errors[~np.isnan(errors)]
    return float(np.sqrt(np.mean(known**2))) if len(known) else np.nan


def rivals_sheet(run: Run) -> Sheet:
    errors = errors_by_rival(run)
    rows: list[list[Cell]] = [
        [f"{SUBSET_TITLES[subset]} ({flags.sum()})", *(rmse[subset] for rmse in errors.values())]
        for subset, flags in run.rows().items()
    ]
    note = "One step ahead. Naive repeats the last value, and Seasonal that of a season ago."
    header = ("RMSE", *(name.split()[0].capitalize() for name in errors))
    return Sheet("Against the naive forecasts", header, rows, note, digits=4)


def runs_sheet(runs: Sequence[Run]) -> Sheet:
    rows: list[list[Cell]] = [
        [number, run.study.seed, *errors_by_rival(run)["network"].values(), run.epochs]
        for number, run in enumerate(runs, 1)
    ]
    errors = (f"{SUBSET_TITLES[subset]} RMSE" for subset in runs[0].rows())
    return Sheet("Summary", ("Run", "Seed", *errors, "Epochs"), rows)


def error_memory(run: Run) -> Floats:
    """The autocorrelation of the network's errors, from lag 1."""
    errors = run.samples.targets[:, 0] - run.outputs[:, 0]
    errors = np.nan_to_num(errors - np.nanmean(errors))
    most = min(max(20, min(2 * season_length(run), 60)), len(errors) // 3)
    return autocorrelation(errors, most)[1:]


def series_verdict(run: Run) -> Verdict:
    if run.stop is Stop.USER:
        return Verdict("stopped", "You stopped this run early; train again for the full result.")
    problem, study = series_of(run), run.study.editable()
    split = run.study.split
    in_order = split.mode == "blocks" and not split.folds and split.test <= problem.held_back
    if not in_order or "test" not in run.rows():
        tested = replace(study, problem=replace(problem, held_back=15.0))
        return Verdict(
            "untested",
            "The last values were not held back, so nothing shows how well this forecasts.",
            Remedy("Test on the last 15 %", replace(tested, split=Split(0.0, 15.0, "blocks"))),
        )
    count = int(problem.record.scored[problem.places][run.rows()["test"]].sum())
    if count < FEWEST_CASES and not changed_lately(run):
        return Verdict(
            "unproven",
            f"With {counted(count, 'value')} in the test there is no telling whether this does "
            "better than repeating the last value; it takes a longer series, or a larger test.",
        )
    errors = errors_by_rival(run)
    own = errors.pop("network")
    rivals = " and ".join(f"{shown(e['test'], 3)} for the {n} forecast" for n, e in errors.items())
    figures = (
        f"one step ahead, the RMSE on the last {count:,} values is "
        f"{shown(own['test'], 3)}, against {rivals}."
    )
    if problem.inputs:
        figures += f" The test was given the true {listed(problem.inputs)} of each time."
    name, best = min(errors.items(), key=lambda entry: entry[1]["test"])
    if own["test"] > _WORSE * best["test"] + 1e-6 * np.ptp(problem.record.values):
        remedy = None
        if study.method != "br":
            remedy = Remedy("Use Bayesian regularisation", replace(study, method="br"))
        elif changed_lately(run):
            whole = replace(study, problem=replace(problem, held_back=0.0))
            remedy = Remedy(
                "Learn from all values", replace(whole, split=Split(0.0, 0.0, "blocks"))
            )
        return Verdict(
            "worse_than_naive",
            f"Worse than the {name} forecast, so do not rely on it: {figures}",
            remedy,
        )
    if not all(own[subset] < _CLEARLY * best[subset] for subset in ("test", "all")):
        return Verdict("like_naive", f"Not clearly better than the {name} forecast: {figures}")
    if lag := _remembered_lag(run):
        remedy = Remedy("Choose the lags", replace(study, problem=replace(problem, lags="auto")))
        return Verdict(
            "autocorrelated",
            f"The errors still follow a pattern, most at lag {lag}, so other lags may do better "
            f"and the band may be off. Yet {figures}",
            remedy if problem.lags != "auto" else None,
        )
    return Verdict("good", f"Better than repeating earlier values: {figures}")


def _remembered_lag(run: Run) -> int:
    """The strongest, if it matters and Ljung and Box's test rules chance out; or else 0."""
    from scipy.special import chdtrc

    r, n = error_memory(run), len(run.samples)
    statistic = n * (n + 2) * np.sum(r**2 / (n - np.arange(1, len(r) + 1)))
    exact = np.nanstd(run.samples.targets) < 1e-7 * np.ptp(series_of(run).record.values)
    if exact or chdtrc(len(r), statistic) > _BY_CHANCE or np.abs(r).max() < 0.2:
        return 0
    return int(np.abs(r).argmax()) + 1


def series_record(run: Run) -> dict[str, object]:
    """For JSON."""
    problem = series_of(run)
    rmse = {name.replace(" ", "_"): errors for name, errors in errors_by_rival(run).items()}
    return {"lags": problem.used_lags, "treatment": problem.treatment(), "rmse": rmse}
