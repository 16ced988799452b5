"""The model's solution while a slider moves, ahead of the checked one."""

import numpy as np

from engine.analysis.explain.subject import equations_of, explanation
from engine.analysis.preview import preview
from engine.analysis.view import Request, named_figure
from engine.errors import Checkpoint
from engine.exhibits.figure import Figure
from engine.problems.equations import CURVE_POINTS
from engine.problems.model import ModelProblem


def sketched_solution(request: Request, checkpoint: Checkpoint) -> Figure | None:
    assert request.trial
    problem = ModelProblem.alone(equations_of(request))
    times = np.linspace(problem.model.start, problem.model.end, CURVE_POINTS)
    table = None if request.problem.ranged else explanation(request).table(times)
    if table is None:
        figure = preview(request.study.with_value(*request.trial), checkpoint).problem.figure
    else:
        figure = problem.solution_figure(table)
    return figure and named_figure(figure, request)
