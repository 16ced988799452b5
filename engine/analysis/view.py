"""A View: one way of looking at an outcome, as a tab in the window and a part of the report."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from threading import Thread
from typing import Any, Literal, NamedTuple, TypeVar, cast

from engine.analysis.digest import Digest
from engine.calibration.outcome import Calibration
from engine.errors import InputError
from engine.exhibits.diagram import Diagram
from engine.exhibits.figure import MOST_PANELS, Figure
from engine.exhibits.labels import Shown, relabelled_figure, relabelled_sheet
from engine.exhibits.sheet import Sheet
from engine.exhibits.styling import keyed, styled
from engine.problems.problem import Problem
from engine.storage.session import Usage
from engine.training.cases import ByCase, by_case, runs_of_problem
from engine.training.run import Run, best_index, runs_of
from engine.training.study import Study
from engine.wording import without_flags

Single = Figure | Diagram | Sheet  # what one file can hold
Exhibit = Single | Digest
Outcome = Run | Calibration | Study
ALL = "All"
T = TypeVar("T")


def problem_of(outcome: Outcome) -> Problem:
    return outcome.study.problem if isinstance(outcome, Run) else outcome.problem


@dataclass(frozen=True)
class Request:
    """Each view is asked only of the kind of outcome that lists it."""

    outcome: Outcome
    runs: Sequence[Run] = ()  # all that the session holds
    chosen: Sequence[Any] = ()  # the outcomes of its kind that are picked for comparison
    options: Mapping[str, str] = field(default_factory=dict)
    usage: Usage = field(default_factory=Usage)
    calibrations: Sequence[Calibration] = ()
    draft: Study | None = field(default=None, kw_only=True)  # the wizard's
    listed: Sequence[Run] = field(default=(), kw_only=True)  # all, if `runs` are only a report's
    # A value that a slider holds for the moment, and that the model's text does not have yet.
    trial: tuple[str, float] | None = field(default=None, kw_only=True)

    @property
    def run(self) -> Run:
        return cast(Run, self.outcome)

    @property
    def calibration(self) -> Calibration:
        return cast(Calibration, self.outcome)

    @property
    def study(self) -> Study:
        return cast(Study, self.outcome)

    @property
    def scope(self) -> str:
        """The runs and fits of one problem share what is set for its figures."""
        outcome = self.outcome
        return outcome.study.title if isinstance(outcome, Run) else outcome.title

    @cached_property
    def names(self) -> Mapping[str, Shown]:
        """The display names and units that the user has set for its problem."""
        return self.usage.names.shown(self.problem, self.scope)

    @cached_property
    def numbers(self) -> dict[Run, int]:
        """As the list of runs has them."""
        return {run: number for number, run in enumerate(self.listed or self.runs, 1)}

    @cached_property
    def siblings(self) -> list[Run]:
        """This run and those that differ from it only in the seed. A stopped run stands alone."""
        run = self.run
        return runs_of(run.design, [*self.runs, run]) if run.whole else [run]

    @property
    def problem(self) -> Problem:
        return problem_of(self.outcome)

    @cached_property
    def kin(self) -> list[Run]:
        """The session's runs of the outcome's problem: the same equations in any case and with
        any values, or the same table."""
        return runs_of_problem(self.problem, self.runs)

    @cached_property
    def by_case(self) -> ByCase:
        """The runs that stand beside this one as its model's cases."""
        if not isinstance(self.outcome, Run):
            return ByCase()
        found = by_case(self.outcome, self.kin, self.draft)
        if self.listed and found.untrained:  # a case that the user has left out was trained
            every = runs_of_problem(self.outcome.study.problem, self.listed)
            found = replace(found, untrained=by_case(self.outcome, every, self.draft).untrained)
        return found

    @property
    def best(self) -> Run:
        return self.siblings[best_index(self.siblings)]

    def picked(self, option: "Option") -> str:
        """An entry of a list: the user's, or else the first."""
        entries, chosen = option.entries(self), self.options.get(option.key, "")
        return chosen if chosen in entries else entries[0]

    def outputs(self) -> list[int]:
        """The output that the user has picked, or all."""
        names = self.run.samples.target_names
        picked = self.options.get(OUTPUT.key)
        return [names.index(picked)] if picked in names else list(range(len(names)))

    def panel_outputs(self) -> list[int]:
        return self.outputs()[:MOST_PANELS]


@dataclass(frozen=True)
class Option:
    """A list to choose from, whose first entry is the default; a line to type in; a slider; or
    a list to tick, whose ticks the session keeps."""

    key: str
    label: str
    tip: str
    entries: Callable[[Request], Sequence[str]]  # fewer than two hide a list; none hide a line
    # A line's one entry stands there until the user types. A slider's are whole numbers.
    kind: Literal["list", "line", "slider", "ticks"] = "list"
    every: bool = True  # the report has each of a list's entries, and not only the first
    belongs_to: str = ""  # the key of a list, whose change empties this line
    ticked: Callable[[Request], Sequence[str]] = lambda request: ()
    keep: Callable[[Request, Sequence[str], Sequence[str]], Usage] | None = None  # ticks, entries


class Answer(NamedTuple):
    """All that a tab shows. A fault in the exhibit leaves the options there, to be changed."""

    entries: Mapping[str, Sequence[str]]
    ticked: Mapping[str, Sequence[str]]
    exhibit: Exhibit | InputError
    sketch: bool = False


@dataclass(frozen=True)
class View:
    key: str
    title: str
    explanation: str
    build: Callable[[Request], Exhibit]
    applies: Callable[[Request], bool] = lambda request: True
    options: tuple[Option, ...] = ()
    # What can be shown at once, if `build` is going to be slow.
    sketch: Callable[[Request], Exhibit | None] = lambda request: None
    of_one_run: bool = True  # so that the outcome's figures and verdict belong below it
    short_title: str = ""  # for a crowded row of tabs
    # Of a model's view: starts slow work, which goes on while a report's earlier parts are made.
    errand: Callable[[Request], Thread | None] | None = None

    def answer(self, request: Request, hasty: bool = False) -> Answer:
        """A list whose choice is no longer among its entries goes back to the first."""
        entries, ticked = {}, {}
        for option in self.options:
            if option.kind != "slider":
                found = entries[option.key] = option.entries(request)
                ticked[option.key] = option.ticked(request)
                if option.kind == "list" and request.options.get(option.key) not in found:
                    first = {option.key: found[0] if found else ""}
                    request = replace(request, options={**request.options, **first})
        try:
            sketch = self.sketch(request) if hasty else None
            exhibit = finished(sketch or self.build(request), request)
            return Answer(entries, ticked, exhibit, sketch is not None)
        except InputError as fault:
            return Answer(entries, ticked, fault.with_traceback(None))


def finished(exhibit: Exhibit, request: Request) -> Exhibit:
    """With what the user has set, as the window, the report and every export have it."""
    if not isinstance(exhibit, Digest):
        return finished_part(exhibit, request)
    sheet, figure = finished_part(exhibit.sheet, request), finished_part(exhibit.figure, request)
    return replace(exhibit, sheet=sheet, figure=figure)


def finished_part(part: T, request: Request) -> T:
    """Whatever is no figure and no table stays as it is."""
    if not isinstance(part, Figure | Sheet):
        return part
    plain = replace(part, note=without_flags(part.note), warning=without_flags(part.warning))
    if isinstance(plain, Figure):
        return cast(T, finished_figure(plain, request))
    return cast(T, relabelled_sheet(plain, request.names))


def finished_figure(figure: Figure, request: Request) -> Figure:
    return styled(named_figure(figure, request), request.usage.figures)


def named_figure(figure: Figure, request: Request) -> Figure:
    """Its panels get their keys first, so that what was set for them outlasts a renaming."""
    if figure.case is None:
        equations = request.problem.equations
        figure = replace(figure, case=(equations and equations.case) or "")
    return relabelled_figure(keyed(figure, request.scope), request.names)


def from_samples(request: Request) -> bool:
    return request.run.study.algorithm.from_samples


def from_equations(request: Request) -> bool:
    return not from_samples(request)


def repeated(request: Request) -> bool:
    return len(request.siblings) > 1


def _output_entries(request: Request) -> Sequence[str]:
    names = request.run.samples.target_names
    return (f"{ALL} {len(names)} outputs", *names) if len(names) > 1 else ()


OUTPUT = Option("output", "Output", "Look at one output alone.", _output_entries)


def form_option(*forms: str) -> Option:
    return Option("form", "Show", "Another way to look at the same runs.", lambda request: forms)
