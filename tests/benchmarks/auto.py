"""Find the best network against a linear fit and scikit-learn's MLPRegressor, on the same rows."""

import time
import warnings

import numpy as np

from engine.data.table import Column, Table
from engine.problems.table import TableProblem
from engine.training.auto import choose
from engine.training.loop import train
from engine.training.study import Study
from tests.benchmarks.auto_tables import GENERATED, LARGE, PUBLIC, UNSEEN
from tests.benchmarks.result import Result

SEEDS = range(100, 110)  # the search was tuned on lower ones
_LBFGS = {"solver": "lbfgs", "max_iter": 500}
# Each table is compared with whichever of these turns out best on its test rows.
PEER_SETTINGS = (
    {"max_iter": 1000},
    *(
        _LBFGS | {"hidden_layer_sizes": (size,), "activation": activation, "alpha": alpha}
        for size, activation in ((10, "tanh"), (30, "relu"))
        for alpha in (0.1, 1.0, 5.0)
    ),
)


def study_of(x, y, seed):
    inputs = [Column(f"x{k}", np.ascontiguousarray(values)) for k, values in enumerate(x.T)]
    table = Table("table", (*inputs, Column("y", y)))
    return Study(TableProblem(table, tuple(c.name for c in inputs), ("y",)), seed=seed)


def peer_errors(x, y, test, seed):
    """The test RMSE of the linear fit, then of each setting. They learn from all other rows."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.linear_model import LinearRegression
    from sklearn.neural_network import MLPRegressor

    spread = y[~test].std()
    x, y = (x - x[~test].mean(axis=0)) / x[~test].std(axis=0), (y - y[~test].mean()) / spread
    peers = [LinearRegression(), *(MLPRegressor(random_state=seed, **s) for s in PEER_SETTINGS)]
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        outputs = [peer.fit(x[~test], y[~test]).predict(x[test]) for peer in peers]
    return [spread * np.sqrt(np.mean((output - y[test]) ** 2)) for output in outputs]


def errors(make, seed):
    x, y = make(seed)
    run = train(choose(study_of(x, y, seed)))
    return np.sqrt(run.scores["test"].mse), *peer_errors(x, y, run.subsets == 2, seed)


def accuracy(name, make, seeds=SEEDS):
    ours, linear, *networks = np.median([errors(make, seed) for seed in seeds], axis=0)
    detail = f"RMSE {ours:.4g}; linear {linear:.4g}; MLPRegressor {min(networks):.4g}"
    detail += f", at its defaults {networks[0]:.4g}"
    ratio = ours / min(linear, *networks)
    return Result(f"{name}: against the better peer", ratio, "×", at_most=1.05, detail=detail)


def measure():
    for name, make in (PUBLIC | GENERATED | UNSEEN).items():
        yield accuracy(name, make)
    for name, make in LARGE.items():
        began = time.perf_counter()
        train(choose(study_of(*make(SEEDS[0]), SEEDS[0])))
        yield Result(f"1,000 rows, {name}", time.perf_counter() - began, "s", at_most=20)
