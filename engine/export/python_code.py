"""The network as a Python module that needs numpy alone."""

from engine.export.code import activation_code, description, wrapped
from engine.training.run import Run

_PREDICT = """

def activation(z):
    return {activation}


def predict(x):
    \"\"\"Takes a row a sample, with the INPUTS; returns a row a sample, with the OUTPUTS.\"\"\"
    x = np.asarray(x, dtype=float)
    if x.ndim < 2:
        x = x.reshape(-1, 1) if len(INPUTS) == 1 else x.reshape(1, -1)
    if x.ndim != 2 or x.shape[1] != len(INPUTS):
        raise ValueError(f"Give a row a sample, with {{len(INPUTS)}} inputs each.")
    y = np.empty((len(x), len(OUTPUTS)))
    pieces = np.searchsorted(KNOTS, x[:, 0], side="right")
    for piece in np.unique(pieces):
        rows = pieces == piece
        centre, radius = INPUT_SCALING[piece]
        values = (x[rows] - centre) / radius
        for layer in LAYERS:
            values = values @ layer[piece, :, :-1].T + layer[piece, :, -1]
            if layer is not LAYERS[-1]:
                values = activation(values)
        centre, radius = OUTPUT_SCALING[piece]
        y[rows] = centre + radius * values
    return y
"""


def python_code(run: Run, stem: str) -> str:
    network = run.network
    arrays = network.arrays() | {"knots": network.knots}
    layers = [name.upper() for name in arrays if name.startswith("layer")]
    lines = [
        '"""A trained network: call predict(x)."""',
        "",
        "import numpy as np",  # before the names, which the first two lines could take for a coding
        "",
        *(f"# {line}" for line in description(run)),
        f"INPUTS = {list(run.samples.input_names)!r}",
        f"OUTPUTS = {list(run.samples.target_names)!r}",
        "",
        "# The first axis is the piece; the KNOTS part the pieces along the first input.",
        *(
            f"{name.upper()} = np.array([\n{wrapped(values.ravel().tolist(), '    ')}\n])"
            f".reshape({values.shape})"
            for name, values in arrays.items()
        ),
        f"LAYERS = [{', '.join(layers)}]",
    ]
    spelt = {"atan": "arctan", "pow": "power", "min": "minimum", "max": "maximum"}
    activation = activation_code(network.activation, "z", lambda f: f"np.{spelt.get(f, f)}")
    return "\n".join(lines) + "\n" + _PREDICT.format(activation=activation)
