"""adaptive beside DeepXDE on leptospirosis, both in float64 on one thread.

DeepXDE is given time in [-1, 1], states and residuals scaled by each state's largest value, and
exact initial values. Its L-BFGS keeps its own stopping rules. Neither time includes imports.
"""

import os
from statistics import median

import numpy as np
import torch

from engine.equations.operations import NUMBERS
from engine.examples import example
from engine.training.loop import train
from tests.benchmarks.machine import one_thread, timed
from tests.benchmarks.processes import call_apart
from tests.benchmarks.result import Result
from tests.benchmarks.subjects import adaptive_study

TIMES = 201
HIDDEN = [50, 50, 50]
COLLOCATION_POINTS = 100
REPEATS = 5


def measure(adam_steps=10_000):
    error, seconds = ours()
    # Apart, since DeepXDE changes torch's defaults for the whole process.
    peer_error, peer_seconds = call_apart(peer, adam_steps)
    yield Result("adaptive: mean absolute error", error)
    yield Result("DeepXDE: mean absolute error", peer_error)
    yield Result(f"adaptive: time, median of {REPEATS}", seconds, "s")
    yield Result(f"DeepXDE: time of {adam_steps:,} Adam steps, then L-BFGS", peer_seconds, "s")
    yield Result("more accurate than DeepXDE", peer_error / error, "times", at_least=1000)
    yield Result("faster than DeepXDE", peer_seconds / seconds, "times", at_least=500)


def leptospirosis():
    """The study, a column of times, and the reference solution at them."""
    study = adaptive_study(example("leptospirosis").study())
    times = np.linspace(study.model.start, study.model.end, TIMES)
    return study, times[:, None], study.problem.reference(times).whole()


def ours():
    seconds = []
    for _ in range(REPEATS):
        study, times, exact = leptospirosis()  # afresh, so that no run inherits a solved problem
        with one_thread():
            run, taken = timed(train, study)
        seconds.append(taken)
    return np.abs(run.predict(times) - exact).mean(), median(seconds)


def peer(adam_steps):
    os.environ["DDE_BACKEND"] = "pytorch"
    import deepxde as dde

    dde.config.set_default_float("float64")
    dde.config.set_random_seed(1)
    study, times, exact = leptospirosis()
    model = study.model
    start, length = model.start, model.end - model.start
    sizes, initial = torch.tensor(np.abs(exact).max(axis=0)), torch.tensor(model.initial_values)
    rates = model.rate_program(NUMBERS)  # these rates are plain arithmetic, which suits tensors

    def residuals(t, y):
        wanted = rates(t, *(y * sizes).split(1, dim=1))
        return [dde.grad.jacobian(y, t, i=i) - rate / sizes[i] for i, rate in enumerate(wanted)]

    interval = dde.geometry.TimeDomain(model.start, model.end)
    data = dde.data.PDE(interval, residuals, [], num_domain=COLLOCATION_POINTS, num_boundary=2)
    network = dde.nn.FNN([1, *HIDDEN, len(sizes)], "tanh", "Glorot uniform")
    network.apply_feature_transform(lambda t: 2 * (t - start) / length - 1)
    network.apply_output_transform(lambda t, y: initial / sizes + (t - start) / length * y)
    solver = dde.Model(data, network)
    solver.compile("adam", lr=1e-3)

    def solve():
        solver.train(iterations=adam_steps)
        solver.compile("L-BFGS")
        solver.train()

    with one_thread():
        _, seconds = timed(solve)
    return float(np.abs(solver.predict(times) * sizes.numpy() - exact).mean()), seconds
