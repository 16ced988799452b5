"""The method ard, against the Gaussian's own density and tables with a known truth."""

from dataclasses import replace

import numpy as np
import pytest
import torch
from scipy.stats import multivariate_normal

from engine import InputError, Study, TableProblem, train
from engine.methods.setup import Architecture
from engine.objectives.evidence import _ridge
from tests.engine.studies import table_of


def study_of(targets, neurons=(64,), **columns):
    inputs = tuple(name for name in columns if name not in targets)
    problem = TableProblem(table_of(**columns), inputs, targets)
    return Study(problem, method="ard", network=Architecture(neurons))


def test_the_cost_ranks_prices_as_the_gaussian_density_does():
    random = np.random.default_rng(0)
    values, target = random.normal(size=(12, 5)), random.normal(size=12)
    contrasts = np.linalg.svd(np.ones((1, 12)))[2][1:]  # the bias is free

    def outside(price):
        shape = contrasts @ (np.eye(12) + values @ values.T / price) @ contrasts.T
        seen = contrasts @ target
        noise = seen @ np.linalg.solve(shape, seen) / 11
        return -multivariate_normal(cov=noise * shape).logpdf(seen)

    def ours(price):
        return _ridge(*map(torch.tensor, (values, target, np.float64(price))))[0].item()

    assert ours(0.1) - ours(7.0) == pytest.approx(outside(0.1) - outside(7.0))


@pytest.mark.parametrize("seed", range(3))
def test_a_curve_is_found_among_idle_inputs_in_any_units_and_with_gaps(seed):
    random = np.random.default_rng(seed)
    x, fresh = random.uniform(0, 1, (2, 80, 5))
    wave = 1e6 * (np.sin(5 * x[:, 0]) + 0.1 * random.normal(size=80))
    line = np.where(np.arange(80) % 4, 1e-3 * x[:, 0], np.nan)
    columns = dict(zip("abcde", x.T, strict=True), same=np.ones(80))
    run = train(
        study_of(("wave", "line", "flat"), wave=wave, line=line, flat=0 * wave + 2, **columns)
    )
    truth = np.c_[1e6 * np.sin(5 * fresh[:, 0]), 1e-3 * fresh[:, 0], np.full(80, 2.0)]
    errors = np.sqrt(np.mean((run.predict(np.c_[fresh, np.ones(80)]) - truth) ** 2, axis=0))
    assert (errors < [1e5, 1e-5, 1e-9]).all()


def test_the_method_additive_gives_each_input_a_curve_of_its_own():
    a, b = np.random.default_rng(0).uniform(0, 1, (2, 80))
    study = replace(study_of(("y",), (24,), a=a, b=b, y=np.sin(5 * a) + b**2), method="additive")
    run = train(study)
    corners = run.predict(np.array([[0.2, 0.2], [0.2, 0.8], [0.8, 0.2], [0.8, 0.8]]))[:, 0]
    assert corners @ [1, -1, -1, 1] == pytest.approx(0, abs=1e-8)
    assert corners[0] == pytest.approx(np.sin(1) + 0.04, abs=0.01)
    with pytest.raises(InputError, match="at least one for each"):
        train(replace(study, network=Architecture((1,))))


def test_two_hidden_layers_are_refused():
    with pytest.raises(InputError, match="one hidden layer"):
        train(study_of(("y",), (5, 5), x=np.arange(30.0), y=np.arange(30.0)))
