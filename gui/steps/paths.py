"""The paths through the wizard. A problem names its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from engine.analysis.preview import Preview, preview
from engine.errors import Checkpoint
from engine.training.study import Study
from gui.exporting.exporter import Exporter
from gui.importing.sources import Sources
from gui.session.document import Document
from gui.session.trainer import Trainer
from gui.steps.network import NetworkStep
from gui.steps.opened import DataStep
from gui.steps.problem import ProblemStep
from gui.steps.split import SplitStep
from gui.steps.step import Step
from gui.steps.train import TrainStep
from gui.steps.use import UseStep

MOST_STEPS = 5


class Parts(NamedTuple):
    """What steps are built from."""

    document: Document
    trainer: Trainer
    sources: Sources
    exporter: Exporter
    sweep: Callable[[], object]
    train_cases: Callable[[], object]


@dataclass(frozen=True, eq=False)
class Path:
    steps: Sequence[Step]
    preview: Callable[[Study, Checkpoint], Preview]  # with its faults by the steps' keys
    verb: str  # on the main button
    start: Callable[[], object]  # what that button does
    starting_step: str  # and where it leads
    page: str  # of the manual
    trains: bool  # networks, so that Retrain and Sweep apply
    hint: str = ""  # for the main button, if its verb does not say enough


def _network(parts: Parts) -> Path:
    document, trainer, sources, exporter, sweep, train_cases = parts
    steps = (
        ProblemStep(document, sources, trainer),
        SplitStep(document),
        NetworkStep(document),
        TrainStep(document, sweep, trainer, train_cases),
        UseStep(document, sources, exporter),
    )
    return Path(steps, preview, "Train", trainer.train, "train", "tutorial.md#{step}", trains=True)


def _counts(parts: Parts) -> Path:
    from engine.analysis.fit_preview import fit_preview
    from gui.steps.fitting.counts import CountsStep
    from gui.steps.fitting.fit import FitStep
    from gui.steps.fitting.forecast import ForecastStep
    from gui.steps.fitting.model import ModelStep
    from gui.steps.fitting.unknowns import UnknownsStep

    document, trainer, sources, exporter, *_ = parts
    steps = (
        CountsStep(document, sources),
        ModelStep(document, sources),
        UnknownsStep(document),
        FitStep(document, sources),
        ForecastStep(document, exporter),
    )
    return Path(steps, fit_preview, "Fit", trainer.fit, "fit", "calibration.md", trains=False)


def _series(parts: Parts) -> Path:
    from engine.analysis.series.views import series_preview
    from gui.steps.series import AheadStep, OrderStep, SeriesStep

    document, trainer, sources, exporter, sweep, _ = parts
    steps = (
        SeriesStep(document),
        OrderStep(document),
        NetworkStep(document),
        TrainStep(document, sweep),
        AheadStep(document, sources, exporter),
    )
    return Path(steps, series_preview, "Train", trainer.train, "train", "series.md", trains=True)


def _opened(parts: Parts) -> Path:
    document, _, sources, exporter, *_ = parts
    return Path(
        (DataStep(document), UseStep(document, sources, exporter)),
        lambda study, checkpoint: Preview(study),
        "Open its data…",
        sources.choose_network_data,
        "problem",
        "nftool.md#open-a-saved-network",
        trains=False,
        hint="A table of inputs and targets, on which training goes on from MATLAB's weights.",
    )


PATHS: dict[str, Callable[[Parts], Path]] = {
    "network": _network,
    "counts": _counts,
    "series": _series,
    "opened": _opened,
}
