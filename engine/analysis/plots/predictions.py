"""What the network gives at typed values, or for the rows of a file."""

import numpy as np

from engine.analysis.dated_inputs import dated_rows
from engine.analysis.prediction import inputs_from_table, range_warning, typed_inputs
from engine.analysis.sheet import Sheet
from engine.analysis.view import Request, View


def predictions(request: Request) -> Sheet:
    run, table = request.run, request.usage.points
    inputs = inputs_from_table(run, table) if table else typed_inputs(run, request.usage)
    return Sheet(
        "Predictions",
        (*run.samples.input_names, *run.samples.target_names),
        dated_rows(run, np.hstack([inputs, run.predict(inputs)])),
        f"For the rows of {table.name}." if table else "",
        digits=7,
        warning=range_warning(run, inputs),
    )


VIEW = View(
    "predictions",
    "Predictions",
    "The inputs, then what the network gives for them.",
    predictions,
    lambda request: bool(request.usage.typed or request.usage.points),
)
