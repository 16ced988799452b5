"""The report: one PDF with a run's model, settings, methods paragraph, tables and plots."""

from pathlib import Path

from engine.analysis.figure import Figure
from engine.analysis.methods_paragraph import methods_paragraph
from engine.analysis.settings_sheet import parameters_sheet, settings_sheet
from engine.analysis.summary import runs_sheet, scores_sheet, summary_sheet
from engine.analysis.verdict import verdict
from engine.analysis.view import Request
from engine.equations.typesetting import equations_latex, shape
from engine.errors import Checkpoint, carry_on
from engine.export.exhibits import exhibits
from engine.export.pages import Pages
from engine.files import write_file
from engine.training.problems import ModelProblem


def write_report(request: Request, path: Path | str, checkpoint: Checkpoint = carry_on) -> None:
    run, study = request.run, request.run.study
    pages = Pages(run.name)
    seed = f", seed {study.seed}" * study.seed_matters
    pages.text(f"{study.algorithm.title}{seed}. Trained with EpiFit {run.version}.", "caption")
    pages.text(verdict(run).sentence)
    pages.heading("Methods")
    pages.text(methods_paragraph(run, request.siblings))
    if isinstance(study.problem, ModelProblem):
        pages.heading("Model")
        pages.formulas([tuple(map(shape, line)) for line in equations_latex(study.model)])
        pages.table(parameters_sheet(study.model))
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
