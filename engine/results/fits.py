"""A model that was fitted to counts."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from engine.analysis import methods_paragraph
from engine.analysis.diagram.view import FLOWS
from engine.analysis.explain import reproduction
from engine.analysis.explain.views import EXPLAINING
from engine.analysis.verdict.finding import Remedy, Verdict
from engine.analysis.view import Exhibit, Option, Request, View
from engine.calibration import describing, plots, tables
from engine.calibration.adopting import adopted
from engine.calibration.findings import findings
from engine.calibration.outcome import Calibration
from engine.errors import InputError
from engine.exhibits.document import Block, Heading, Paragraph, Part
from engine.exhibits.prose import Prose
from engine.exhibits.sheet import Cell
from engine.problems.counts import CountsProblem
from engine.problems.plan import Plan
from engine.problems.problem import Problem
from engine.results.presentation import Presentation, model_part
from engine.training.study import Study
from engine.wording import listed

_MOST_OBSERVATIONS = 50  # that a report lists unasked
_MOST_WARNINGS = 2  # below the tabs; the others have a tab of their own

Maker = Callable[[Calibration], Exhibit]


def _view(
    key: str,
    title: str,
    explanation: str,
    forms: dict[str, Maker],
    applies: Callable[[Calibration], object] = bool,
) -> View:
    form = Option(f"{key} form", "Show", "Another way to look at it.", lambda request: list(forms))
    return View(
        key,
        title,
        explanation,
        lambda request: forms[request.picked(form)](request.calibration),
        lambda request: bool(applies(request.calibration)),
        (form,),
    )


def _ahead(make: Maker) -> Maker:
    def made(found: Calibration) -> Exhibit:
        if not found.forecast:
            raise InputError("Say how far ahead to forecast.")
        return make(found)

    return made


def _held_back(found: Calibration) -> bool:
    return any(len(ahead.held) for ahead in found.forecast)


class Fits(Presentation):
    views = (
        _view(
            "counts",
            "Fit",
            "The observed counts and the fitted model.",
            {"Plot": plots.fit_figure, "Table": tables.observations_sheet},
        ),
        _view(
            "estimates",
            "Estimates",
            "The values that fit best, and how sure they are.",
            {"Estimates": tables.estimates_sheet, "Correlations": tables.correlations_sheet},
        ),
        _view(
            "over-time",
            "Over time",
            "The rate that the network has learnt, and what follows from it.",
            {"Plot": plots.over_time_figure, "Table": tables.over_time_sheet},
            lambda found: found.over_time,
        ),
        _view(
            "profiles",
            "Profiles",
            "Each interval holds the values whose profile lies below the dashed line.",
            {"Plot": plots.profiles_figure},
            lambda found: found.profiles,
        ),
        _view(
            "held-back",
            "Held back",
            "The forecast against simply repeating the last week.",
            {"Plot": plots.held_back_figure, "Score": tables.held_back_sheet},
            _held_back,
        ),
        View(
            "rivals",
            "Compare",
            "Rival models and settings, fitted to the same counts.",
            lambda request: tables.comparison_sheet(request.calibration, request.calibrations),
            lambda request: len(tables.rivals(request.calibration, request.calibrations)) > 1,
        ),
        _view(
            "warnings",
            "Warnings",
            "All that speaks against this fit.",
            {"Table": tables.warnings_sheet},
            lambda found: len(findings(found)) > _MOST_WARNINGS,
        ),
    )
    use_views = (
        _view(
            "forecast",
            "Forecast",
            "The counts to expect, with the band that should hold 95 of 100 of them.",
            {"Plot": _ahead(plots.forecast_figure), "Table": _ahead(tables.forecast_sheet)},
        ),
    )

    def line(self, outcome: Calibration, number: int) -> dict[str, Cell]:
        return {"Run": f"Fit {number}", "Name": outcome.name, "Time (s)": round(outcome.seconds, 2)}

    def study(self, outcome: Calibration) -> Study:
        return _study(outcome, outcome.plan)

    def title(self, request: Request) -> str:
        outcome = request.calibration
        return outcome.label or f"{outcome.title}, fitted to {outcome.plan.table.name}"

    def renamed(self, outcome: Calibration, name: str) -> Calibration:
        return replace(outcome, label=name)

    def tiles(self, request: Request) -> list[tuple[str, Cell, str]]:
        return describing.headlines(request.calibration)

    def verdict(self, request: Request) -> Verdict:
        found = request.calibration
        if not (doubts := findings(found)):
            return Verdict("good", f"Nothing speaks against this fit. {describing.summary(found)}")
        told = doubts[:_MOST_WARNINGS]
        remedies = (Remedy(d.label, _study(found, d.plan)) for d in told if d.plan)
        return Verdict("doubtful", " ".join(d.sentence for d in told), next(remedies, None))

    def preface(self, request: Request) -> Iterator[Block]:
        return _in_words(request.calibration, "Fit")

    def methods(self, request: Request) -> Prose:
        return methods_paragraph.of_fit(request.calibration)

    def opening(self, request: Request) -> Iterator[Part]:
        found, fits = request.calibration, request.calibrations
        yield from _fit_parts(found)
        if len(tables.rivals(found, fits)) > 1:
            yield Part("rivals", "Compare", lambda: [tables.comparison_sheet(found, fits)])
        yield model_part(lambda: found.problem.model, "The model, with its first guesses")

    def explained(self, request: Request) -> Problem:
        return adopted(request.calibration, request.calibration.problem)

    def own_parts(self, request: Request) -> list[Part]:
        keys, found = {view.key for view in EXPLAINING}, request.calibration
        if found.plan.over_time:  # the part "Over time" has the reproduction number
            keys.remove(reproduction.VIEW.key)
        explaining = (
            replace(part, blocks=partial(_at_fitted_values, part, found))
            for part in self.view_parts(request)
            if part.key in keys
        )
        return [*self.opening(request), *explaining]


def _at_fitted_values(part: Part, found: Calibration) -> Iterator[Block]:
    """Each part says so itself, since any of them may be taken alone."""
    for block in part.blocks():
        if isinstance(block, Heading) and part.key != FLOWS.key:  # which shows no values
            yield Heading(f"{block.text}, at the fitted values")
            if cautions := " ".join(_cautions(found)):
                yield Paragraph(cautions)
        else:
            yield block


def _cautions(found: Calibration) -> Iterator[str]:
    if found.ending != "converged":
        yield "The search for these values ended before it had settled."
    tangled = {name for group in found.tangled for name in group}
    if loose := [e.name for e in found.estimates if e.name in tangled or not e.determined]:
        yield (
            f"The counts do not determine {listed(loose)}: other values fit as well, "
            "and may give other results."
        )
    if rate := found.plan.over_time:
        yield f"After the last count, {rate} is taken to level off."


def _study(found: Calibration, plan: Plan) -> Study:
    return Study(CountsProblem.of(found.problem, plan), found.title, "adaptive")


def fit_blocks(found: Calibration, heading: str) -> Iterator[Block]:
    yield from _in_words(found, heading)
    for part in _fit_parts(found):
        yield from part.blocks() if part.usual else ()


def _in_words(found: Calibration, heading: str) -> Iterator[Block]:
    case = f", giving the case '{found.case}'" if found.case else ""
    yield Heading(f"{heading} to {found.plan.table.name}{case}")
    yield Paragraph(str(methods_paragraph.of_fit(found)))
    doubts = (finding.sentence for finding in findings(found))
    yield Paragraph(" ".join([describing.summary(found), *doubts]))


def _fit_parts(found: Calibration) -> Iterator[Part]:
    def part(key: str, title: str, *makers: Callable[[Calibration], Block]) -> Part:
        return Part(key, title, lambda: (make(found) for make in makers))

    yield part("counts", "Fit", plots.fit_figure)
    yield part("estimates", "Estimates", tables.estimates_sheet)
    if len(found.estimates) > 1:
        yield part("correlations", "Correlations", tables.correlations_sheet)
    if found.over_time:
        yield part("over-time", "Over time", plots.over_time_figure)
    if found.profiles:
        yield part("profiles", "Profiles", plots.profiles_figure)
    if found.forecast:
        yield part("forecast", "Forecast", plots.forecast_figure, tables.forecast_sheet)
    if _held_back(found):
        yield part("held-back", "Held back", tables.held_back_sheet)
    observations = part("observations", "Observations", tables.observations_sheet)
    yield replace(observations, usual=found.observations <= _MOST_OBSERVATIONS)
