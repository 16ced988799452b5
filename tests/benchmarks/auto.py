"""Find the best network against a linear fit and scikit-learn's MLPRegressor, on the same rows."""

import time
import warnings

import numpy as np

from engine.data.table import Column, Table
from engine.problems.table import TableProblem
from engine.training.auto import choose
from engine.training.loop import train
from engine.training.study import Study
from tests.benchmarks.auto_tables import GENERATED, LARGE, PUBLIC, UNSEEN, further_rows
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


def peers(x, y, seed):
    """The fitted linear model, then each setting, then the one that cross-validation prefers."""
    from sklearn.compose import TransformedTargetRegressor
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.linear_model import LinearRegression
    from sklearn.model_selection import KFold, cross_val_predict
    from sklearn.neural_network import MLPRegressor
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    models = [
        TransformedTargetRegressor(
            make_pipeline(StandardScaler(), MLPRegressor(random_state=seed, **settings)),
            transformer=StandardScaler(),
        )
        for settings in PEER_SETTINGS
    ]
    folds = KFold(5, shuffle=True, random_state=seed)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        tuned = min(models, key=lambda model: rmse(cross_val_predict(model, x, y, cv=folds) - y))
        return [*(model.fit(x, y) for model in (LinearRegression(), *models)), tuned]


def rmse(errors):
    return np.sqrt(np.mean(errors**2))


def errors(make, seed):
    """Our RMSE, then each peer's: a row for the test rows, and one for any further rows."""
    x, y = make(seed)
    run = train(choose(study_of(x, y, seed)))
    test = run.subsets == 2
    models = run, *peers(x[~test], y[~test], seed)
    tests = (x[test], y[test]), *further_rows(make, seed)
    return [[rmse(model.predict(x).ravel() - y) for model in models] for x, y in tests]


def accuracy(name, make, seeds=SEEDS):
    medians = np.median([errors(make, seed) for seed in seeds], axis=0)
    for rows, (ours, linear, *networks, tuned) in zip(("test", "further"), medians, strict=False):
        detail = (
            f"RMSE {ours:.4g}; linear {linear:.4g}; MLPRegressor {min(networks):.4g}, "
            f"cross-validated {tuned:.4g}, at its defaults {networks[0]:.4g}"
        )
        what, ratio = f"{name}, {rows} rows: against the better peer", ours / min(linear, *networks)
        yield Result(what, ratio, "×", at_most=1.05, detail=detail)


def measure():
    for name, make in (PUBLIC | GENERATED | UNSEEN).items():
        yield from accuracy(name, make)
    for name, make in LARGE.items():
        began = time.perf_counter()
        train(choose(study_of(*make(SEEDS[0]), SEEDS[0])))
        yield Result(f"1,000 rows, {name}", time.perf_counter() - began, "s", at_most=20)
