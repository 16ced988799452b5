"""A network that MATLAB trained. It shows what its file supports, and nothing that it does not."""

from collections.abc import Iterator, Sequence
from typing import cast

import numpy as np

from engine.analysis import methods_paragraph, summary
from engine.analysis.plots import (
    absolute_error,
    comparison,
    error_histogram,
    fit,
    importance,
    performance,
    regression,
    response,
    training_state,
    values,
)
from engine.analysis.verdict.finding import Remedy, Verdict
from engine.analysis.verdict.tables import table_verdict
from engine.analysis.view import Request, View
from engine.exhibits.document import Block, Paragraph, Part
from engine.exhibits.prose import Prose
from engine.exhibits.sheet import Cell, Sheet, shown_r
from engine.networks.network import weight_count
from engine.results.presentation import methods_part, results_part
from engine.results.runs import Runs
from engine.sources.matlab.folding import TRANSFERS
from engine.training.imported import ImportedRun
from engine.training.run import Run
from engine.training.study import Study
from engine.wording import counted, without_flags

_MATLAB_NAMES = {ours: theirs for theirs, ours in TRANSFERS.items()}
_UNSPLIT = (
    "It is not known which of these samples MATLAB trained on, so these errors may flatter the "
    "network. Test it on other data in step 5."
)


def _opened(run: Run) -> ImportedRun:
    return cast(ImportedRun, run)


def _shape(run: Run) -> str:
    return "–".join(map(str, run.network.sizes))


def network_sheet(request: Request) -> Sheet:
    run = _opened(request.run)
    network, source = run.network, run.source
    rows = [("Read from", source.place)]
    if source.trainer:
        rows.append(("Training function", source.trainer))
    rows.append(("Network", f"{_shape(run)}, {weight_count(network.sizes):,} weights"))
    for k, (size, name) in enumerate(zip(network.sizes[1:], network.layer_transfers, strict=True)):
        rows.append((f"Layer {k + 1}", f"{counted(size, 'neuron')}, {_MATLAB_NAMES[name]}"))
    if run.subsets is not None:
        train, validation, test = np.bincount(run.subsets, minlength=3)
        rows.append(("Samples", f"{train} training, {validation} validation, {test} test"))
        rows.append(("Epochs", f"{run.epochs}, of which {run.best_epoch} was kept"))
    for k, name in enumerate(run.samples.input_names):
        column = run.samples.inputs[:, k]
        span = f"{column.min():.6g} to {column.max():.6g}"
        rows.append((f"Range of {name}", "not recorded" if k in run.unranged else span))
    lack = "" if run.has_data else " So there are no errors to show, and no verdict."
    return Sheet("Network", ("Property", "Value"), rows, source.evidence + lack)


NETWORK = View("network", "Network", "What the file says about this network.", network_sheet)


class ImportedRuns(Runs):
    def __init__(self, views: Sequence[View]) -> None:
        self.views = views

    def line(self, outcome: Run, number: int) -> dict[str, Cell]:
        run = _opened(outcome)
        cells = super().line(run, number) | {"Method": run.source.trainer or "MATLAB", "Seed": None}
        if not run.has_data:
            cells |= {"MSE, all": None, "R": None}
        return cells | {"Time (s)": round(run.seconds, 2) or None}

    def study(self, outcome: Run) -> Study:
        return _opened(outcome).for_wizard()

    def tiles(self, request: Request) -> list[tuple[str, Cell, str]]:
        run = _opened(request.run)
        if run.subsets is not None:
            return super().tiles(request)
        tiles: list[tuple[str, Cell, str]] = [
            ("Trained by", "MATLAB", run.source.place),
            ("Network", _shape(run), "Its inputs, then the neurons of each layer"),
        ]
        if not run.has_data:
            return [*tiles, ("Data", "none", run.source.evidence)]
        score = run.scores["all"]
        return [
            *tiles,
            ("MSE, all", score.mse, "Over all samples, those that it was trained on among them"),
            ("R", shown_r(score.r), "Of outputs and targets, over all samples"),
        ]

    def verdict(self, request: Request) -> Verdict | None:
        run = _opened(request.run)
        if not run.has_data:
            return None
        further = Remedy("Train further", run.further()) if run.trainable else None
        if run.subsets is None:
            return Verdict("unsplit", _UNSPLIT, further)
        with np.errstate(all="ignore"):
            found = table_verdict(run, [run])
        return Verdict(found.cause, f"MATLAB's own run. {found.sentence}", further)

    def summaries(self, request: Request) -> list[Sheet]:
        return [summary.scores_sheet(request.run)] if _opened(request.run).has_data else []

    def preface(self, request: Request) -> Iterator[Block]:
        run = _opened(request.run)
        yield Paragraph(f"This network was {run.provenance}.", True)
        if found := self.verdict(request):
            yield Paragraph(without_flags(found.sentence))

    def methods(self, request: Request) -> Prose:
        return methods_paragraph.of_imported(_opened(request.run))

    def opening(self, request: Request) -> Iterator[Part]:
        yield methods_part(lambda: self.methods(request))
        if _opened(request.run).has_data:
            yield results_part(lambda: self._results(request), "Results")

    def _results(self, request: Request) -> Iterator[Sheet]:
        run = request.run
        yield from self.summaries(request)
        if run.subsets is not None and (baselines := summary.baselines_sheet(run)):
            yield baselines


_ERRORS = error_histogram.VIEW, regression.VIEW, absolute_error.VIEW, values.VIEW
_RECORD = performance.VIEW, training_state.VIEW
IMPORTED = {
    "matlab-run": ImportedRuns(
        (fit.VIEW, *_RECORD, *_ERRORS, importance.VIEW, comparison.VIEW, NETWORK)
    ),
    "matlab-data": ImportedRuns((fit.VIEW, *_ERRORS, NETWORK)),
    "matlab-network": ImportedRuns((response.VIEW, NETWORK)),
}
