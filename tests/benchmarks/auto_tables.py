"""The tables on which Find the best network is measured. Each gives inputs and a target for a seed.

The public ones are read from the packages that carry them, where their sources are credited.
"""

from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np


def _carried(package, path):
    return Path(find_spec(package).origin).parent / path


def _statsmodels(name, inputs, target, seed, file=None):
    path = _carried("statsmodels", f"datasets/{name}/{file or name}.csv")
    table = np.genfromtxt(path, delimiter=",", names=True)
    return np.column_stack([table[column] for column in inputs.split()]), table[target]


def _mlxtend(name, columns, seed):
    table = np.genfromtxt(_carried("mlxtend", f"data/data/{name}"), delimiter=",")
    return table[:, columns], table[:, -1]


def _diabetes(seed):
    from sklearn.datasets import load_diabetes

    return load_diabetes(return_X_y=True, scaled=False)


def _one_from_the_others(name, target, seed):
    from sklearn import datasets

    table = getattr(datasets, f"load_{name}")().data
    return np.delete(table, target, axis=1), table[:, target]


def _made(rows, inputs, truth, noise, seed):
    random = np.random.default_rng([seed, rows, inputs])
    x = random.uniform(0, 1, (rows, inputs))
    return x, truth(*x.T) + noise * random.normal(size=rows)


def further_rows(make, seed):
    """For a generated table, a test of 1,000 more rows by the same law; for a public one, none."""
    return [_made(1000, *make.args[1:], seed)] if getattr(make, "func", None) is _made else []


def _plane(a, b, c, *others):
    return 3 * a - 2 * b + c


def _wave(a):
    return np.sin(2 * np.pi * a)


def _dome(a, b, c):
    return 5 - 8 * (a - 0.6) ** 2 - 6 * (b - 0.4) ** 2 + 2 * a * c


def _saturation(a, b, *others):
    return 4 * a / (0.15 + a) * (1 + b / 2)


def _friedman(a, b, c, d, e, *others):
    """Friedman (1991), Multivariate adaptive regression splines."""
    return 10 * np.sin(np.pi * a * b) + 20 * (c - 0.5) ** 2 + 10 * d + 5 * e


def _dose(a, b, c):
    """A logistic response, whose midpoint another input moves."""
    return 1 / (1 + np.exp(-10 * (a - 0.3 - 0.4 * b)))


def _cooling(a, b):
    return (1 + b) * np.exp(-4 * a)


def _bent_plane(a, b, c, d, *others):
    return 2 * a + b - c + np.sqrt(d) + a * b


PUBLIC = {
    "diabetes": _diabetes,
    "iris, petal width": partial(_one_from_the_others, "iris", 3),
    "wine, alcohol": partial(_one_from_the_others, "wine", 0),
    "auto mpg": partial(_mlxtend, "autompg.csv.gz", slice(7)),
    "engel": partial(_statsmodels, "engel", "income", "foodexp"),
    "grunfeld": partial(_statsmodels, "grunfeld", "value capital year", "invest"),
    "stack loss": partial(_statsmodels, "stackloss", "AIRFLOW WATERTEMP ACIDCONC", "STACKLOSS"),
    "house prices": partial(_mlxtend, "boston_housing.csv", [*range(11), 12]),
}
GENERATED = {
    "plane, 30 rows": partial(_made, 30, 3, _plane, 0.3),
    "noisy plane with idle inputs, 60 rows": partial(_made, 60, 8, _plane, 1.0),
    "wave, 40 rows": partial(_made, 40, 1, _wave, 0.15),
    "dome, 50 rows": partial(_made, 50, 3, _dome, 0.2),
    "saturation, 80 rows": partial(_made, 80, 4, _saturation, 0.2),
    "Friedman, 100 rows": partial(_made, 100, 5, _friedman, 1.0),
}
# No setting of the search was fitted to these, at any seed.
UNSEEN = {
    "copper": partial(
        _statsmodels,
        "copper",
        "COPPERPRICE INCOMEINDEX ALUMPRICE INVENTORYINDEX TIME",
        "WORLDCONSUMPTION",
    ),
    "credit cards": partial(_statsmodels, "ccard", "AGE INCOME OWNRENT", "AVGEXP"),
    "Scottish vote": partial(
        _statsmodels, "scotland", "COUTAX UNEMPF MOR ACT GDP AGE", "YES", file="scotvote"
    ),
    "dose and response, 45 rows": partial(_made, 45, 3, _dose, 0.08),
    "cooling, 35 rows": partial(_made, 35, 2, _cooling, 0.1),
    "bent plane, 70 rows": partial(_made, 70, 6, _bent_plane, 0.3),
}
LARGE = {"1 input": partial(_made, 1000, 1, _wave, 0.15)} | {
    f"{inputs} inputs": partial(_made, 1000, inputs, _friedman, 1.0)
    for inputs in (5, 8, 10, 20, 30)
}
