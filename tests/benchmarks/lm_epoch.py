"""An lm epoch on Wuhan beside two peers: same samples and network, float64, one thread.

All three use tanh, since pyrenn has nothing else. Our epoch also scores validation and test and
keeps the history. The peers get data scaled to [-1, 1], and must lower their error at every step.
"""

import io
from contextlib import redirect_stdout
from dataclasses import replace
from statistics import median

import numpy as np
import pyrenn
import torch
import torch_levenberg_marquardt as tlm

from engine.data.scaling import Scaling
from engine.examples import example
from engine.sources import with_case
from engine.training.loop import train
from tests.benchmarks.machine import one_thread, timed
from tests.benchmarks.result import Result
from tests.benchmarks.subjects import exactly


def measure(epochs=100, repeats=7):
    study = with_case(example("covid-seipahrf").study(), "wuhan")
    network = replace(study.network, activation="tanh")
    study = replace(study, method="lm", network=network, stopping=exactly(epochs))
    with one_thread():
        # The first round only warms each library up.
        _, *rounds = (one_round(seeded, epochs) for seeded in study.seeded(repeats + 1))
    ours, *peers = (1000 * median(seconds) for seconds in zip(*rounds, strict=True))
    yield Result(f"an lm epoch, median of {repeats} runs of {epochs}", ours, "ms")
    targets = {"torch-levenberg-marquardt": 4, "pyrenn": 20}
    for (name, target), theirs in zip(targets.items(), peers, strict=True):
        detail = f"its epoch takes {theirs:.3g} ms"
        yield Result(f"faster than {name}", theirs / ours, "times", at_least=target, detail=detail)


def one_round(study, epochs):
    """The seconds of an epoch, for each of the three."""
    run = train(study)
    require_descent("lm", run.history["train"], epochs)
    x, y = (
        Scaling.of_range(values).scale(values)[run.rows()["train"]]
        for values in (run.samples.inputs, run.samples.targets)
    )
    (neurons,) = study.network.neurons
    peers = [peer(x, y, neurons, epochs, study.seed) for peer in (torch_lm_seconds, pyrenn_seconds)]
    return [seconds / epochs for seconds in (run.seconds, *peers)]


def torch_lm_seconds(x, y, neurons, epochs, seed):
    torch.manual_seed(seed)
    x, y = torch.tensor(x), torch.tensor(y)
    network = torch.nn.Sequential(
        torch.nn.Linear(x.shape[1], neurons), torch.nn.Tanh(), torch.nn.Linear(neurons, y.shape[1])
    ).double()
    # Cholesky is its fastest solver, and bare steps spare it its data loader and progress bar.
    module = tlm.training.LevenbergMarquardtModule(network, solve_method="cholesky")
    first = module.loss_fn(network(x), y).item()
    losses, seconds = timed(lambda: [module.training_step(x, y)[1].item() for _ in range(epochs)])
    require_descent("torch-levenberg-marquardt", [first, *losses], epochs)
    return seconds


def pyrenn_seconds(x, y, neurons, epochs, seed):
    network = pyrenn.CreateNN([x.shape[1], neurons, y.shape[1]])
    network["w"] = np.random.default_rng(seed).uniform(-0.5, 0.5, network["N"])  # its own range
    with redirect_stdout(io.StringIO()):
        _, seconds = timed(lambda: pyrenn.train_LM(x.T, y.T, network, k_max=epochs, E_stop=0))
    last = pyrenn.calc_error(network, pyrenn.prepare_data(x.T, y.T, network)[0])
    require_descent("pyrenn", [*network["ErrorHistory"], last], epochs)
    return seconds


def require_descent(name, errors, epochs):
    successes = int((np.diff(errors) < 0).sum())
    if successes != epochs:
        raise RuntimeError(f"{name} lowered its error in {successes} steps, not in {epochs}.")
