"""Best inputs: the point that meets a goal, each input's effect through it, and the doubts."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.analysis.optimum import Optimum, Region, extreme, hitting
from engine.analysis.prediction import range_warning, typed_values, value_text
from engine.analysis.verdict import verdict
from engine.analysis.view import Exhibit, Option, Request, View
from engine.arrays import Floats
from engine.errors import InputError
from engine.exhibits.figure import MOST_PANELS, Figure, Panel, Series, point
from engine.exhibits.labels import measured, named, phrase
from engine.exhibits.sheet import Cell, Sheet, shown
from engine.storage.goal import Goal
from engine.training.run import Run
from engine.wording import listed

FORM = Option(
    "form", "Show", "Each input's effect, or the numbers.", lambda request: ("Plot", "Table")
)
FAR, NEAR = 1.5, 0.1  # far is so many times the rows' usual gap, and more than this of a range
_POINTS = 101
_MOST_NAMED = 4


@dataclass(frozen=True, eq=False)
class Answer:
    run: Run
    goal: Goal
    output: int
    wanted: float | None  # the value to hit
    region: Region
    best: Optimum

    @property
    def name(self) -> str:
        return self.run.samples.target_names[self.output]

    def text(self, index: int) -> str:
        return value_text(self.run, index, self.best.inputs[index], 5)

    def remark(self, index: int) -> str:
        region = self.region
        if index in region.held:
            return "held"
        if index in region.levels:
            return ""
        place = region.places(self.best.inputs[None])[0, index]
        return "lowest" if place < 1e-6 else "highest" if place > 1 - 1e-6 else ""

    def profile(self, index: int) -> tuple[Floats, Floats]:
        """One input over its range, and the output, while the others stay."""
        region = self.region
        line = region.along(np.zeros(len(region.low)), index, _POINTS)
        inputs = np.tile(self.best.inputs, (len(line), 1))
        inputs[:, index] = region.inputs(line, holding=False)[:, index]
        return inputs[:, index], self.run.predict(inputs)[:, self.output]


def answer(request: Request) -> Answer:
    run, goal = request.run, request.usage.goal or Goal()
    if run.unranged:
        raise InputError(
            f"The file does not say what range {run.samples.input_names[run.unranged[0]]} had in "
            "training, so there is none to search. Open the network together with its data."
        )
    names = run.samples.target_names
    output = names.index(goal.output) if goal.output in names else 0
    region = Region(run, _held(request) if goal.hold else {})
    if not region.free:
        raise InputError("Every input is held. Under Predict, empty those that may change.")
    if goal.aim != "hit":
        best = extreme(run, region, output, goal.aim == "maximise")
        return Answer(run, goal, output, None, region, best)
    wanted = _wanted(goal.value, names[output])
    return Answer(run, goal, output, wanted, region, hitting(run, region, output, wanted))


def _held(request: Request) -> dict[int, float]:
    run, typed, held = request.run, dict(request.usage.typed), {}
    for index, name in enumerate(run.samples.input_names):
        if typed.get(name, "").strip():
            values = typed_values(run, index, typed[name])
            if len(values) > 1:
                raise InputError(
                    f"{name} has {len(values):,} values under Predict. Type one to hold it there, "
                    "or none to let it change."
                )
            held[index] = float(values[0])
    return held


def _wanted(text: str, name: str) -> float:
    try:
        value = float(text.replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        fault = f"'{text[:40]}' is not a number. " if text.strip() else ""
        raise InputError(f"{fault}Type the value that {name} should have, as in 12.5.")
    return value


def headline(found: Answer) -> str:
    run, value = found.run, shown(found.best.value, 5)
    words = {
        "maximise": f"The highest {found.name} is {value}",
        "minimise": f"The lowest {found.name} is {value}",
        "hit": f"{found.name} is {value} here" if found.best.reached else f"The nearest is {value}",
    }[found.goal.aim]
    if run.subsets is not None and run.curve is None:
        targets, outputs = (
            each[run.subsets > 0, found.output] for each in (run.samples.targets, run.outputs)
        )
        relative = found.output in run.samples.coding.log_targets  # its errors grow with its size
        with np.errstate(all="ignore"):
            errors = np.log(outputs / targets) if relative else targets - outputs
        if len(errors := errors[np.isfinite(errors)]):
            error = math.sqrt(np.mean(errors**2))
            typical = f"{shown(100 * math.expm1(error), 2)}%" if relative else shown(error, 2)
            words += f"; on held-out rows the network is typically off by {typical}"
    several = found.wanted is not None and found.best.reached and len(found.region.free) > 1
    return f"{words}." + (" Other inputs may give it too." if several else "")


def doubts(found: Answer, request: Request) -> Iterator[str]:
    run, region, best = found.run, found.region, found.best
    if found.wanted is not None and not best.reached:
        yield (
            f"{found.name} does not reach {found.wanted:g} within the data's range; the nearest "
            f"is {shown(best.value, 5)}."
        )
    yield range_warning(run, best.inputs[None])
    ends = [
        name
        for k, name in enumerate(run.samples.input_names)
        if found.remark(k) in ("lowest", "highest")
    ]
    if ends and (found.wanted is None or not best.reached):
        named = listed(ends) if len(ends) <= _MOST_NAMED else f"{len(ends)} inputs"
        yield f"The point is at the edge of the range of {named}; a better one may lie beyond."
    if np.isnan(run.samples.targets).all():
        yield "This network came without its data, so nothing shows how good it is at this point."
        return
    distance = region.distances(best.inputs).min()
    if run.curve is None and distance > max(FAR * region.usual_gap(), NEAR):
        yield "It lies far from every training row, so the value is a guess: try it out first."
    if (judged := verdict(run, request.runs)).level != "good":
        yield f"The network itself is in doubt. {judged.sentence}"


def _panel(found: Answer, index: int, x: Floats, y: Floats) -> Panel:
    run, best = found.run, found.best
    stepped = index in found.region.levels
    series = [
        Series("As one input changes", x, y, "rings" if stepped else "line", "train"),
        point("Best inputs", best.inputs[index], best.value, "points", "error", "diamond", 2.0),
    ]
    axis, name = run.study.problem.input_axis(index), run.samples.input_names[index]
    return Panel(
        phrase(named(name), f" = {found.text(index)}", " (held)" * (index in found.region.held)),
        series,
        axis.label,
        measured(found.name),
        y_marks=[found.wanted] if found.wanted is not None and best.reached else (),
        categories=run.samples.coding.categories.get(index, ()),
        x_origin=axis.origin,
    )


def _figure(found: Answer, note: str, warning: str) -> Figure:
    profiles = [found.profile(k) for k in range(len(found.best.inputs))]
    strongest = np.argsort([-np.ptp(y) for _, y in profiles], kind="stable")[:MOST_PANELS]
    if len(profiles) > MOST_PANELS:
        note += f" These are the {MOST_PANELS} strongest of {len(profiles)} inputs; Table has all."
    # One scale for all, so that an input without effect looks flat.
    values = np.concatenate([[found.best.value], *(y for _, y in profiles)])
    margin = 0.08 * np.ptp(values)
    scale = (values.min() - margin, values.max() + margin) if 0 < margin < math.inf else None
    panels = [replace(_panel(found, k, *profiles[k]), y_range=scale) for k in sorted(strongest)]
    return Figure("Best inputs", panels, note=note, warning=warning)


def _sheet(found: Answer, note: str, warning: str) -> Sheet:
    run, region = found.run, found.region

    def cell(index: int, value: float) -> Cell:
        spelt = index in run.calendars or index in run.samples.coding.categories
        return value_text(run, index, value) if spelt else float(value)

    rows: list[list[Cell]] = []
    for k, name in enumerate(run.samples.input_names):
        bounds: list[Cell] = [cell(k, region.low[k]), cell(k, region.high[k])]
        if k in run.samples.coding.categories:
            bounds = [None, None]
        remark = {"lowest": "at its lowest", "highest": "at its highest"}.get(found.remark(k))
        best = cell(k, found.best.inputs[k])
        rows.append([measured(name), best, *bounds, remark or found.remark(k)])
    outputs = run.predict(found.best.inputs[None])[0].tolist()
    for name, value, seen in zip(
        run.samples.target_names, outputs, run.samples.targets.T, strict=True
    ):
        low, high = float(np.fmin.reduce(seen)), float(np.fmax.reduce(seen))
        rows.append([measured(name), value, low, high, "predicted"])
    header = ("Name", "Value", "Lowest in the data", "Highest in the data", "Remark")
    return Sheet("Best inputs", header, rows, note, 6, warning)


def best_inputs(request: Request) -> Exhibit:
    found = answer(request)
    show = _sheet if request.picked(FORM) == "Table" else _figure
    return show(found, headline(found), " ".join(filter(None, doubts(found, request))))


VIEW = View(
    "best-inputs",
    "Best inputs",
    "The inputs that meet your goal, and the effect of each while the others stay there.",
    best_inputs,
    lambda request: request.usage.goal is not None,
    (FORM,),
)
