"""The network as a C function."""

from itertools import pairwise

from engine.export.code import activation_code, description, wrapped
from engine.training.run import Run

_BODY = """
static double activation(double z) {{ return {activation}; }}

static void weigh(const double *layer, int before, int after, const double *in, double *out)
{{
    for (int j = 0; j < after; j++, layer += before + 1) {{
        double sum = 0;
        for (int i = 0; i < before; i++) sum += layer[i] * in[i];
        out[j] = sum + layer[before];
    }}
}}

/* One sample: x holds INPUTS values, and y receives OUTPUTS values. */
void predict(const double *x, double *y)
{{
    double {buffers};
    int p = 0;
    while (p < PIECES - 1 && x[0] >= knots[p]) p++;
    const double *in = input_scaling + 2 * INPUTS * p, *out = output_scaling + 2 * OUTPUTS * p;
    for (int i = 0; i < INPUTS; i++) v0[i] = (x[i] - in[i]) / in[INPUTS + i];
{layers}
    for (int k = 0; k < OUTPUTS; k++) y[k] = out[k] + out[OUTPUTS + k] * v{depth}[k];
}}
"""


def c_code(run: Run, stem: str) -> str:
    network, sizes = run.network, run.network.sizes
    arrays = {name: values.ravel().tolist() for name, values in network.arrays().items()}
    arrays["knots"] = network.knots.tolist() or [0.0]  # C has no empty arrays
    steps = []
    for k, (before, after) in enumerate(pairwise(sizes), 1):
        steps.append(
            f"weigh(layer{k} + {after * (before + 1)} * p, {before}, {after}, v{k - 1}, v{k});"
        )
        if k < len(sizes) - 1:
            steps.append(f"for (int j = 0; j < {after}; j++) v{k}[j] = activation(v{k}[j]);")
    lines = [
        *(f"// {line}" for line in description(run)),
        "#include <math.h>",
        "",
        f"enum {{ INPUTS = {sizes[0]}, OUTPUTS = {sizes[-1]}, PIECES = {len(network.pieces)} }};",
        *(f"static const double {n}[] = {{\n{wrapped(v, '    ')}\n}};" for n, v in arrays.items()),
    ]
    spelt = {"abs": "fabs", "min": "fmin", "max": "fmax"}
    body = _BODY.format(
        activation=activation_code(network.activation, "z", lambda f: spelt.get(f, f)),
        buffers=", ".join(f"v{k}[{size}]" for k, size in enumerate(sizes)),
        layers="\n".join(f"    {step}" for step in steps),
        depth=len(sizes) - 1,
    )
    return "\n".join(lines) + "\n" + body
