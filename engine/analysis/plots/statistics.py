"""The papers' statistics over the runs of one study."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from engine.analysis.plots.distributions import Quantity, box_plot, by_run, histograms
from engine.analysis.plots.values import TIMES, reference_at
from engine.analysis.view import OUTPUT, Exhibit, Option, Request, View, from_samples, repeated
from engine.data.splitting import SUBSET_TITLES
from engine.exhibits.figure import SUBSET_MARKERS
from engine.exhibits.labels import measured, named
from engine.exhibits.sheet import Cell, Sheet, array_rows
from engine.scoring.measures import MEASURES, spread
from engine.training.run import Run

ABBREVIATIONS = "SIR: semi-interquartile range. STD: standard deviation."
_BY_SUBSET, _FITNESS = "MSE by subset", "Fitness"
_PERFECT = {"VAF": 100.0, "R²": 1.0}


def errors_at_each_time(request: Request, runs: Sequence[Run] = ()) -> Sheet:
    """Over `runs`, or else the siblings."""
    times, reference = reference_at(request)
    errors = np.abs([reference - run.predict(times) for run in runs or request.siblings])
    found, outputs = spread(errors), request.outputs()
    names = request.run.samples.target_names
    table = np.vstack(
        [np.column_stack([times, *(v[:, k] for v in found.values())]) for k in outputs]
    )
    rows = array_rows(table, [measured(names[k]) for k in outputs for _ in times])
    note = f"The absolute error over {len(errors)} runs. {ABBREVIATIONS}"
    variable = request.run.samples.input_names[0]
    place = "time" if variable == "t" else variable
    return Sheet(
        f"Absolute error at each {place}", ("State", measured(variable), *found), rows, note
    )


def global_measures(request: Request, runs: Sequence[Run] = ()) -> Sheet:
    """Over `runs`, or else the siblings."""
    runs, names = runs or request.siblings, request.run.samples.target_names
    means = [np.mean([run.measures[name] for run in runs], axis=0) for name in MEASURES]
    outputs = request.outputs()
    rows = array_rows(np.column_stack(means)[outputs], [named(names[k]) for k in outputs])
    note = f"Each measure's mean over {len(runs)} runs. A dash is undefined, for a constant output."
    return Sheet("Global measures", ("Output", *MEASURES), rows, note, digits=8)


def overall(request: Request, runs: Sequence[Run] = ()) -> Sheet:
    """What is one number a run: its error, and what it cost. Over `runs`, or else the siblings."""
    runs = runs or request.siblings
    lead = _quantity(request, runs, _lead(request))
    names = [f"{name} MSE" if lead.name == "MSE" else name for name in lead.columns]
    costs = {
        "Iterations": [run.epochs for run in runs],
        "Function count": [run.at("evaluations") for run in runs],
        "Execution time (s)": [run.seconds for run in runs],
    }
    found = spread(np.column_stack([lead.values, np.array(list(costs.values()), dtype=float).T]))
    rows: Sequence[Sequence[Cell]] = array_rows(
        np.column_stack(list(found.values())), [*names, *costs]
    )
    return Sheet("Error and cost", ("", *found), rows, f"Over {len(runs)} runs. {ABBREVIATIONS}")


def _lead(request: Request) -> str:
    return _BY_SUBSET if from_samples(request) else _FITNESS


def _quantity(request: Request, runs: Sequence[Run], name: str) -> Quantity:
    seeds = np.array([run.study.seed for run in runs], dtype=float)
    if name == _FITNESS:
        return Quantity(name, [name], seeds, np.array([[run.merit] for run in runs]), log=True)
    if name == _BY_SUBSET:
        subsets = [subset for subset in request.run.scores if subset != "all"]
        values = np.array([[run.scores[subset].mse for subset in subsets] for run in runs])
        titles = [SUBSET_TITLES[subset] for subset in subsets]
        styles = [(subset, SUBSET_MARKERS[subset]) for subset in subsets]
        return Quantity("MSE", titles, seeds, values, log=True, styles=styles)
    outputs = request.panel_outputs()
    names = [named(request.run.samples.target_names[k]) for k in outputs]
    values = np.array([run.measures[name][outputs] for run in runs])
    return Quantity(name, names, seeds, values, name not in _PERFECT, _PERFECT.get(name))


_TABLES: dict[str, Callable[[Request], Sheet]] = {
    "Error at each time": errors_at_each_time,
    "Global measures": global_measures,
    "Error and cost": overall,
}
_PLOTS = {"Plot by run": by_run, "Histogram": histograms, "Box plot": box_plot}


def statistics(request: Request) -> Exhibit:
    form = request.picked(FORM)
    if form in _TABLES:
        return _TABLES[form](request)
    name = request.picked(MEASURE)
    figure = _PLOTS[form](_quantity(request, request.siblings, name))
    if name == _BY_SUBSET:
        return replace(figure, note="For each subset, over all outputs.")
    return (
        replace(figure, note=f"{name} stands for {MEASURES[name]}.") if name in MEASURES else figure
    )


def _forms(request: Request) -> Sequence[str]:
    timed = request.run.study.problem.equations is not None
    return [
        form
        for form in (*_TABLES, *_PLOTS)
        if timed or _TABLES.get(form) is not errors_at_each_time
    ]


def _measures(request: Request) -> Sequence[str]:
    return (_lead(request), *MEASURES) if request.picked(FORM) in _PLOTS else ()


def _times(request: Request) -> Sequence[str]:
    return (
        TIMES.entries(request) if _TABLES.get(request.picked(FORM)) is errors_at_each_time else ()
    )


FORM = Option("form", "Show", "One of the papers' tables, or a measure over the runs.", _forms)
MEASURE = Option("measure", "Measure", "What is plotted for each run.", _measures)
VIEW = View(
    "statistics",
    "Statistics",
    "Over the runs that differ from this one only in their seed.",
    statistics,
    repeated,
    (FORM, MEASURE, replace(TIMES, entries=_times), OUTPUT),
)
