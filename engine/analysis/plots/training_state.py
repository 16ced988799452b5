"""The optimizer's inner state by epoch."""

from dataclasses import replace

import numpy as np

from engine.analysis.view import Request, View, from_samples
from engine.exhibits.figure import Figure, Panel, Series
from engine.exhibits.sheet import shown

_SHORT = {"gamma": "Gamma", "ssw": "Weights", "failures": "Checks"}


def training_state(request: Request) -> Figure:
    run = request.run
    epochs = np.arange(run.epochs + 1.0)
    panels = []
    for column, name, log in (
        ("gradient", "Gradient", True),
        ("mu", run.study.algorithm.damping, True),
        ("ridge", "Ridge", True),
        ("gamma", "Effective parameters", False),
        ("ssw", "Sum of squared weights", True),
        ("failures", "Validation checks", False),
    ):
        # Validation has no say in a method that keeps its last epoch.
        if column in run.history and not (column == "failures" and run.study.algorithm.keeps_last):
            counted = column == "failures"
            values = run.history[column]
            series = (
                Series("", epochs, values, "points", "validation", "diamond")
                if counted
                else Series("", epochs, values, "line", "train")
            )
            title = f"{name} = {shown(run.at(column))} at epoch {run.epochs}"
            panels.append(
                Panel(
                    title,
                    [series],
                    "",
                    _SHORT.get(column, name),
                    log,
                    whole_x=True,
                    whole_y=counted,
                )
            )
    return Figure("Training state", [*panels[:-1], replace(panels[-1], x_label="Epoch")], columns=1)


VIEW = View(
    "training-state",
    "Training state",
    "Gradient: how steeply the error still falls. Mu or lambda: how cautious the steps are. "
    "Validation checks: epochs in a row without a new best validation error.",
    training_state,
    lambda request: from_samples(request) and not request.run.study.uses("members"),
    short_title="State",
)
