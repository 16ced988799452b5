"""Targets on the network's curve, with the errors below."""

import numpy as np

from engine.analysis.figure import Figure, Panel, Series
from engine.analysis.labels import input_label, output_titles, panels_note
from engine.analysis.plots.subsets import points_by_subset
from engine.analysis.view import OUTPUT, Request, View, from_samples

_CURVE_POINTS = 600


def fit(request: Request) -> Figure:
    run, shown = request.run, request.panel_outputs()
    samples, rows = run.samples, run.rows()
    titles = output_titles(run.study.problem, samples.target_names)
    one_input = len(samples.input_names) == 1
    if one_input:
        x, label = samples.inputs[:, 0], input_label(run.study.problem)
        fine = np.linspace(x.min(), x.max(), _CURVE_POINTS)
        curve = run.predict(fine)
    else:
        x = np.argsort(np.argsort(samples.targets[:, shown[0]])).astype(float) + 1
        label = f"Samples, in order of {samples.target_names[shown[0]]}"

    panels = []
    for k in shown:
        targets = points_by_subset(rows, x, samples.targets[:, k])
        network = (
            Series("Network", fine, curve[:, k])
            if one_input
            else Series("Network", x, run.outputs[:, k], "points", "muted", "cross")
        )
        panels.append(
            Panel(titles[k], [network, *targets], y_label=titles[k] if len(shown) == 1 else "")
        )
    errors = (samples.targets - run.outputs)[:, shown]
    footer = Panel(
        "Error = target − output", points_by_subset(rows, x, errors), label, "Error", y_marks=[0]
    )
    return Figure("Fit", panels, footer=footer, note=panels_note(len(request.outputs())))


VIEW = View(
    "fit",
    "Fit",
    "The samples and the network's curve through them. Below: what is left over.",
    fit,
    from_samples,
    (OUTPUT,),
)
