"""A network that learnt from a series. Its figures are in the series' own units."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from engine.analysis import methods_paragraph, summary
from engine.analysis.plots import performance, training_state
from engine.analysis.series.judging import errors_by_rival, rivals_sheet, series_verdict
from engine.analysis.series.views import AUTOCORRELATION, FORECAST, RESPONSE
from engine.analysis.verdict.finding import Verdict
from engine.analysis.view import Request, View
from engine.data.splitting import SUBSET_TITLES
from engine.exhibits.document import Block, Paragraph, Part
from engine.exhibits.prose import Prose
from engine.exhibits.sheet import Cell, Sheet
from engine.results.presentation import Presentation, methods_part, results_part
from engine.results.runs import Runs
from engine.training.run import Run
from engine.training.study import Study

_BAND = (
    "The forecast takes trend and season from all values, and feeds the network its own outputs. "
    "Its band holds 95 % of 2,000 simulated futures, and is widened as far as forecasts of the "
    "latest known values call for."
)


class SeriesRuns(Presentation):
    views: Sequence[View] = (
        RESPONSE,
        AUTOCORRELATION,
        replace(
            performance.VIEW,
            key="series-performance",
            explanation="The error of the remainder that the network learns, epoch by epoch.",
        ),
        replace(training_state.VIEW, key="series-state"),
    )
    use_views: Sequence[View] = (FORECAST,)

    def line(self, outcome: Run, number: int) -> dict[str, Cell]:
        errors = errors_by_rival(outcome)["network"]
        test = errors["test"] ** 2 if "test" in errors else None
        own = {"Test MSE": test, "MSE, all": errors["all"] ** 2, "R": None}
        return Runs().line(outcome, number) | own

    def study(self, outcome: Run) -> Study:
        return outcome.study.editable()

    def renamed(self, outcome: Run, name: str) -> Run:
        return replace(outcome, name=name)

    def tiles(self, request: Request) -> list[tuple[str, Cell, str]]:
        run = request.run
        errors = errors_by_rival(run)
        own, subsets = errors.pop("network"), [name for name in run.rows() if name != "all"]
        meaning = "The root mean squared error one step ahead, in the series' own units"
        last = SUBSET_TITLES[subsets[-1]]
        return [
            *((f"{SUBSET_TITLES[name]} RMSE", own[name], meaning) for name in subsets),
            *(
                (f"vs {name}", rmse[subsets[-1]], f"{last} RMSE of the {name} forecast")
                for name, rmse in errors.items()
            ),
            ("Epochs", run.epochs, "Epochs"),
            ("Time (s)", round(run.seconds, 3), "Time (s)"),
        ]

    def verdict(self, request: Request) -> Verdict | None:
        return series_verdict(request.run) if request.run.finished else None

    def summaries(self, request: Request) -> list[Sheet]:
        return [summary.settings_sheet(request.run.study), rivals_sheet(request.run)]

    def preface(self, request: Request) -> Iterator[Block]:
        yield Paragraph(series_verdict(request.run).sentence)

    def methods(self, request: Request) -> Prose:
        return methods_paragraph.of_run(request, _BAND)

    def opening(self, request: Request) -> Iterator[Part]:
        yield methods_part(lambda: self.methods(request))
        yield results_part(lambda: self.summaries(request))

    def appendix(self, request: Request) -> Iterator[Part]:
        return Runs().appendix(request)
