"""The report: one PDF with a run's model, settings, methods paragraph, tables and plots."""

from collections.abc import Sequence
from pathlib import Path

from engine.analysis import calibration_findings as findings
from engine.analysis.calibration_exhibits import (
    correlations_sheet,
    estimates_sheet,
    fit_figure,
    observations_sheet,
)
from engine.analysis.figure import Figure
from engine.analysis.methods_paragraph import methods_paragraph
from engine.analysis.settings_sheet import parameters_sheet, settings_sheet
from engine.analysis.summary import runs_sheet, scores_sheet, summary_sheet
from engine.analysis.verdict import verdict
from engine.analysis.view import Request
from engine.calibration.adopting import same_model
from engine.calibration.outcome import Calibration
from engine.equations.model import Model
from engine.equations.typesetting import equations_latex, shape
from engine.errors import Checkpoint, carry_on
from engine.export.exhibits import exhibits
from engine.export.pages import Pages
from engine.files import write_file
from engine.training.problems import ModelProblem, Problem


def write_report(request: Request, path: Path | str, checkpoint: Checkpoint = carry_on) -> None:
    run, study = request.run, request.run.study
    pages = Pages(run.name)
    seed = f", seed {study.seed}" * study.seed_matters
    pages.text(f"{study.algorithm.title}{seed}. Trained with EpiFit {run.version}.", "caption")
    pages.text(verdict(run).sentence)
    pages.heading("Methods")
    pages.text(methods_paragraph(run, request.siblings))
    if isinstance(study.problem, ModelProblem):
        _model(pages, study.model)
    _calibrations(pages, request.calibrations, study.problem)
    pages.heading("Settings and results")
    for sheet in (settings_sheet(study), summary_sheet(request.siblings), scores_sheet(run)):
        pages.table(sheet)
    if len(request.runs) > len(request.siblings):
        pages.table(runs_sheet(request.runs))
    last = None
    for view, exhibit in exhibits(request):
        checkpoint()
        if view is not last:
            pages.heading(view.title)
        last = view
        if isinstance(exhibit, Figure):
            pages.figure(exhibit)
        else:
            pages.table(exhibit)
    write_file(Path(path), pages.pdf())


def write_calibration_report(calibrations: Sequence[Calibration], path: Path | str) -> None:
    """For a session in which no network has been trained."""
    pages = Pages(calibrations[-1].title)
    _calibrations(pages, calibrations, None)
    write_file(Path(path), pages.pdf())


def _model(pages: Pages, model: Model, heading: str = "Model") -> None:
    pages.heading(heading)
    pages.formulas([tuple(map(shape, line)) for line in equations_latex(model)])
    pages.table(parameters_sheet(model))


def _calibrations(pages: Pages, calibrations: Sequence[Calibration], shown: Problem | None) -> None:
    """`shown` is the problem whose equations the report has already."""
    for found in calibrations:
        case = f", giving the case '{found.case}'" if found.case else ""
        pages.heading(f"Fit to {found.plan.table.name}{case}")
        pages.text(findings.methods_paragraph(found))
        pages.text(" ".join([findings.summary(found), *findings.warnings(found)]))
        pages.figure(fit_figure(found))
        for sheet in (estimates_sheet, correlations_sheet, observations_sheet):
            pages.table(sheet(found))
        if not (isinstance(shown, ModelProblem) and same_model(found, shown)):
            _model(pages, found.problem.model, "The fitted model, with its first guesses")
