"""What the window, the report and the exports may ask of an outcome, whatever its kind."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from engine.analysis.digest import Digest
from engine.analysis.explain.views import EXPLAINING
from engine.analysis.summary import parameters_sheet
from engine.analysis.verdict.finding import Verdict
from engine.analysis.view import OUTPUT, Exhibit, Option, Request, View, finished, finished_part
from engine.equations.models.model import Model
from engine.errors import Checkpoint, InputError, carry_on
from engine.exhibits.combining import combined_figures
from engine.exhibits.document import Block, Formulas, Heading, Paragraph, Part
from engine.exhibits.figure import Figure
from engine.exhibits.prose import Prose
from engine.exhibits.sheet import Cell, Sheet
from engine.problems.problem import Problem
from engine.storage.session import Infected, Usage
from engine.training.study import Study

COLUMNS = (
    "Run",
    "Name",
    "Case",
    "Method",
    "Neurons",
    "Seed",
    "Test error",
    "Test MSE",
    "MSE, all",
    "R",
    "Time (s)",
)


class Presentation(ABC):
    views: Sequence[View]  # in the order of the tabs
    use_views: Sequence[View] = ()  # those of the Use step
    has_network = False

    @abstractmethod
    def line(self, outcome: Any, number: int) -> dict[str, Cell]:
        """In the list, by COLUMNS. `number` counts the outcomes of its kind."""

    @abstractmethod
    def study(self, outcome: Any) -> Study:
        """For the wizard."""

    def title(self, request: Request) -> str:
        """At the head of its report."""
        return self.file_name(request)

    def file_name(self, request: Request) -> str:
        """For its report, and for the folder of Export all."""
        return str(request.outcome.name)

    def renamed(self, outcome: Any, name: str) -> Any:
        return replace(outcome, title=name)

    def tiles(self, request: Request) -> list[tuple[str, Cell, str]]:
        """The row of figures below the tabs: each one's title, value and meaning."""
        return []

    def verdict(self, request: Request) -> Verdict | None:
        return None

    def summaries(self, request: Request) -> list[Sheet]:
        return []

    @abstractmethod
    def methods(self, request: Request) -> Prose:
        """A paragraph with every setting that it takes to repeat it."""

    def preface(self, request: Request) -> Iterator[Block]:
        """Below the title of every report, so that no choice of parts hides a warning."""
        return iter(())

    @abstractmethod
    def opening(self, request: Request) -> Iterator[Part]:
        """Of its report, before the views."""

    def appendix(self, request: Request) -> Iterator[Part]:
        return iter(())

    def explained(self, request: Request) -> Problem | None:
        """The problem whose model, if it has one, the report explains."""
        return None

    def exhibits(self, request: Request) -> Iterator[tuple[View, Exhibit]]:
        """Each view that applies, in each of its forms; then those that explain the model."""
        for view in self._applying(request):
            yield from ((view, exhibit) for exhibit in self._exhibits(view, request))

    def parts(self, request: Request) -> list[Part]:
        """All that its report can hold, in order. Figures are as the user has set them."""

        def finishing(part: Part) -> Iterator[Block]:
            for block in part.blocks():
                if not (isinstance(block, Figure) and block.source):
                    block = finished_part(block, request)
                if isinstance(block, Figure):
                    block = replace(block, note=" ".join([block.note, *block.losses]).strip())
                yield block

        parts = self.own_parts(request)
        if combined := combined_figures(request.usage.figures, request.scope):
            title = "Combined figures"
            parts.append(Part("combined", title, lambda: [Heading(title), *combined]))
        return [replace(part, blocks=partial(finishing, part)) for part in parts]

    def own_parts(self, request: Request) -> list[Part]:
        return [*self.opening(request), *self.view_parts(request), *self.appendix(request)]

    def view_parts(self, request: Request) -> Iterator[Part]:
        for view in self._applying(request):
            part = Part(view.key, view.title, partial(self._blocks, view, request))
            if view.errand:
                explained = _alone(self.explained(request), request.usage.infected)
                part = replace(part, errand=partial(view.errand, explained))
            yield part

    def report(
        self,
        request: Request,
        keys: Collection[str] | None = None,
        checkpoint: Checkpoint = carry_on,
    ) -> Iterator[Block]:
        """Of the parts with those keys, or else of the usual ones."""
        parts = [p for p in self.parts(request) if (p.usual if keys is None else p.key in keys)]
        errands = [part.errand() for part in parts]
        yield from self.preface(request)
        for part, errand in zip(parts, errands, strict=True):
            while errand and errand.is_alive():
                checkpoint()
                errand.join(0.05)
            yield from part.blocks()

    def _applying(self, request: Request) -> Iterator[View]:
        own = (view for view in (*self.views, *self.use_views) if view not in EXPLAINING)
        yield from (view for view in own if view.applies(request))
        if (problem := self.explained(request)) and problem.equations is not None:
            yield from (view for view in EXPLAINING if view.applies(Request(Study(problem))))

    def _exhibits(self, view: View, request: Request) -> Iterable[Exhibit]:
        if view in EXPLAINING:
            built = iter(_explaining(view, self.explained(request), request.usage.infected))
        else:
            # A further table or typed values may suit another run.
            built = _forms(view, request, optional=view in self.use_views)
        return (finished(exhibit, request) for exhibit in built)

    def _blocks(self, view: View, request: Request) -> Iterator[Block]:
        for index, exhibit in enumerate(self._exhibits(view, request)):
            if not index:
                yield Heading(view.title)
            yield from exhibit.blocks() if isinstance(exhibit, Digest) else [exhibit]


def methods_part(paragraph: Callable[[], Prose]) -> Part:
    return Part("methods", "Methods", lambda: [Heading("Methods"), Paragraph(str(paragraph()))])


def model_part(model: Callable[[], Model], heading: str = "Model") -> Part:
    return Part("model", "Equations and parameters", lambda: model_blocks(model(), heading))


def results_part(
    sheets: Callable[[], Iterable[Sheet]], title: str = "Settings and results"
) -> Part:
    return Part("results", title, lambda: [Heading(title), *sheets()])


def model_blocks(model: Model, heading: str = "Model") -> list[Block]:
    from engine.equations.typeset.outlines import equations_latex

    return [Heading(heading), Formulas(equations_latex(model)), parameters_sheet(model)]


def _forms(view: View, request: Request, optional: bool) -> Iterator[Exhibit]:
    lists = [o for o in view.options if o.kind == "list" and o.every and o is not OUTPUT]
    for variant in _variants(request, lists):
        try:
            yield view.build(variant)
        except InputError:
            if not optional:
                raise


@lru_cache(maxsize=2 * len(EXPLAINING))
def _explaining(view: View, problem: Problem, infected: Infected | None) -> list[Exhibit]:
    """Made once for all the runs of a problem, and for both the folder and its report."""
    return list(_forms(view, _alone(problem, infected), optional=False))


def _alone(problem: Problem | None, infected: Infected | None) -> Request:
    assert problem is not None
    return Request(Study(problem), usage=Usage(infected=infected))


def _variants(request: Request, options: list[Option]) -> Iterator[Request]:
    if not options:
        yield request
        return
    for entry in options[0].entries(request) or [""]:
        chosen = {**request.options, options[0].key: entry}
        yield from _variants(replace(request, options=chosen), options[1:])
