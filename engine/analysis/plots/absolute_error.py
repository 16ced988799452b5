"""The size of each output's error, on a log axis."""

import numpy as np

from engine.analysis.figure import Figure, Panel, Series
from engine.analysis.labels import input_label, output_titles, panels_note
from engine.analysis.plots.subsets import points_by_subset
from engine.analysis.view import OUTPUT, Request, View


def absolute_error(request: Request) -> Figure:
    run = request.run
    samples = run.samples
    titles = output_titles(run.study.problem, samples.target_names)
    x, label = np.arange(1.0, len(samples) + 1), "Sample"
    if len(samples.input_names) == 1:
        x, label = samples.inputs[:, 0], input_label(run.study.problem)
    errors = np.abs(samples.targets - run.outputs)
    panels = []
    for k in request.panel_outputs():
        series = points_by_subset(run.rows(), x, errors[:, k])
        if run.curve is not None:
            times = run.curve.inputs[:, 0]
            between = np.abs(run.curve.targets - run.predict(times))[:, k]
            series.insert(0, Series("Between the samples", times, between, colour="error"))
        panels.append(Panel(titles[k], series, label, "Absolute error", log_y=True))
    return Figure("Absolute error", panels, note=panels_note(len(request.outputs())))


VIEW = View(
    "absolute-error",
    "Absolute error",
    "How far the network is from the target, on a log axis. Dips are where the two cross.",
    absolute_error,
    options=(OUTPUT,),
)
