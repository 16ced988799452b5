"""A trained network, alone or among the runs that are chosen with it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from engine.analysis import methods_paragraph, summary
from engine.analysis.cases import remarks
from engine.analysis.cases.view import VIEW as CASES
from engine.analysis.plots import (
    absolute_error,
    best_inputs,
    candidates,
    comparison,
    error_histogram,
    fit,
    fitness,
    folds,
    further_test,
    importance,
    performance,
    pieces,
    predictions,
    regression,
    residual,
    solution,
    statistics,
    sweep,
    training_state,
    values,
    wall_values,
    weights,
)
from engine.analysis.verdict import verdict
from engine.analysis.verdict.finding import Verdict
from engine.analysis.view import Request, View, finished_part
from engine.calibration.adopting import same_model
from engine.calibration.outcome import Calibration
from engine.exhibits.diagram import Diagram
from engine.exhibits.document import Block, Paragraph, Part
from engine.exhibits.figure import Figure
from engine.exhibits.prose import Prose
from engine.exhibits.sheet import Cell, Sheet, shown_r
from engine.problems.problem import Problem
from engine.results import paper
from engine.results.fits import fit_blocks
from engine.results.presentation import (
    Presentation,
    methods_part,
    model_blocks,
    model_part,
    results_part,
)
from engine.training.run import Run
from engine.training.study import Study
from engine.wording import counted, without_flags

_RUNS = "Runs"
_NOT_OF_THE_CASE = (  # the keys of parts
    CASES.key, comparison.VIEW.key, sweep.VIEW.key, paper.VIEW.key, "fits", "other-fits",
)  # fmt: skip


class Runs(Presentation):
    views: Sequence[View] = (
        fit.VIEW, solution.VIEW, performance.VIEW, fitness.VIEW, pieces.VIEW, training_state.VIEW,
        error_histogram.VIEW, regression.VIEW, absolute_error.VIEW, residual.VIEW, weights.VIEW,
        values.VIEW, wall_values.VIEW, importance.VIEW, statistics.VIEW, folds.VIEW, sweep.VIEW,
        CASES, comparison.VIEW, candidates.VIEW, paper.VIEW,
    )  # fmt: skip
    use_views = (predictions.VIEW, further_test.VIEW, best_inputs.VIEW)
    has_network = True

    def line(self, outcome: Run, number: int) -> dict[str, Cell]:
        study, scores = outcome.study, outcome.scores
        return {
            "Run": number,
            "Name": outcome.name,
            "Method": study.method,
            "Neurons": ", ".join(map(str, study.network.neurons)),
            "Seed": study.seed,
            "Test MSE": scores["test"].mse if "test" in scores else None,
            "MSE, all": scores["all"].mse,
            "R": shown_r(scores["all"].r),
            "Time (s)": round(outcome.seconds, 2),
        }

    def file_name(self, request: Request) -> str:
        if not _of_cases(request):
            return request.run.name
        return f"{request.run.study.title}, {counted(len(request.by_case.runs), 'case')}"

    def study(self, outcome: Run) -> Study:
        study = outcome.study
        return replace(study.editable(), origin=study.origin, origin_subsets=study.origin_subsets)

    def renamed(self, outcome: Run, name: str) -> Run:
        return replace(outcome, name=name)

    def tiles(self, request: Request) -> list[tuple[str, Cell, str]]:
        return summary.summary_tiles(request.run)

    def verdict(self, request: Request) -> Verdict | None:
        if not request.run.finished:
            return None
        found = verdict(request.run, request.runs)
        if len(request.chosen) < 2:
            return found
        return replace(
            found, sentence=f"Run {request.runs.index(request.run) + 1}: {found.sentence}"
        )

    def summaries(self, request: Request) -> list[Sheet]:
        return [
            summary.settings_sheet(request.run.study),
            summary.summary_sheet(request.siblings, list(request.numbers)),
            summary.scores_sheet(request.run),
        ]

    def explained(self, request: Request) -> Problem:
        return request.run.study.problem

    def preface(self, request: Request) -> Iterator[Block]:
        run, study = request.run, request.run.study
        seed = f", seed {study.seed}" if study.uses("seed") else ""
        trained = f"{study.algorithm.title}{seed}. Trained with EpiFit {run.version}."
        if not _of_cases(request):
            yield Paragraph(trained, True)
            yield Paragraph(without_flags(verdict(run, request.runs).sentence))
            return
        own = f"Tables and figures of a single run are of run {request.numbers.get(run, 1)}"
        yield Paragraph(f"{own}, in the case “{_case(request)}”: {trained}", True)
        yield from map(Paragraph, remarks.verdicts(request.by_case, run, _case(request)))

    def methods(self, request: Request) -> Prose:
        return methods_paragraph.of_run(request)

    def opening(self, request: Request) -> Iterator[Part]:
        run = request.run
        yield methods_part(lambda: self.methods(request))
        if equations := run.study.problem.equations:
            yield model_part(lambda: equations.model)
            if fits := [found for found in request.calibrations if same_model(found, equations)]:
                yield Part("fits", "Fits to counts", partial(_fits, fits))
        yield results_part(partial(self._results, request))

    def own_parts(self, request: Request) -> list[Part]:
        """The cases come before all that is about one run."""
        parts = {part.key: part for part in super().own_parts(request)}
        if (cases := parts.pop(CASES.key, None)) is None:
            return list(parts.values())
        ordered = [
            part if key in _NOT_OF_THE_CASE else replace(part, blocks=partial(_told, part, request))
            for key, part in parts.items()
        ]
        place = list(parts).index("results")
        ordered.insert(place, replace(cases, blocks=partial(_introduced, cases, request)))
        return ordered

    def _results(self, request: Request) -> Iterator[Sheet]:
        run = request.run
        yield from self.summaries(request)
        if baselines := summary.baselines_sheet(run):
            yield baselines
        if len(request.kin) > len(request.siblings):
            numbered = ((request.numbers[one], one) for one in request.kin)
            lines = [self.line(one, n) for n, one in numbered if not one.study.problem.ranged]
            yield Sheet(
                _RUNS, list(self.line(run, 1)), [[*line.values()] for line in lines], digits=4
            )

    def appendix(self, request: Request) -> Iterator[Part]:
        equations = request.run.study.problem.equations
        fits = [
            fit for fit in request.calibrations if not (equations and same_model(fit, equations))
        ]
        if fits:
            blocks = partial(_other_fits, fits, request)
            yield Part("other-fits", "Fits of other models", blocks, False)


def _of_cases(request: Request) -> bool:
    return CASES.applies(request) and len(request.by_case.runs) > 1


def _case(request: Request) -> str:
    return request.by_case.name_of(request.run)


def _told(part: Part, request: Request) -> Iterator[Block]:
    """Each caption names the case, since it is read, and copied into a paper, by itself."""
    for block in part.blocks():
        if isinstance(block, Figure | Diagram | Sheet) and block.title != _RUNS:
            block = replace(block, note=f"Case “{_case(request)}”. {block.note}".strip())
        yield block


def _introduced(cases: Part, request: Request) -> Iterator[Block]:
    blocks = iter(cases.blocks())
    yield next(blocks)  # the heading
    yield Paragraph(remarks.in_words(request.by_case))
    yield from blocks


def _fits(fits: Sequence[Calibration]) -> Iterator[Block]:
    for found in fits:
        yield from fit_blocks(found, "Fit")


def _other_fits(fits: Sequence[Calibration], request: Request) -> Iterator[Block]:
    for found in fits:
        for block in fit_blocks(found, "Appendix: fit of another model"):
            yield finished_part(block, replace(request, outcome=found))  # with its own names
        yield from model_blocks(found.problem.model, "That model, with its first guesses")
