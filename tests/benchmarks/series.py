"""Forecasts of series: their errors against the naive ones, and what their bands cover."""

import csv
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from engine.analysis.series.forecast import forecast
from engine.sources.series import series_study
from engine.training.loop import train
from tests.benchmarks.result import Result
from tests.engine.made_series import BENDING, KINDS, OUTBREAKS, table_of

FIRST_SEED = 10_000  # the defaults were chosen on lower seeds
AHEAD = 12
REPEATS = {40: 12, 120: 12, 500: 4, 2000: 1}  # of each kind, by length
AIRLINE = Path("../shared/files/airline_passengers.csv")


def rmse(errors):
    return float(np.sqrt(np.mean(errors**2)))


def scored(values, step, ahead, period, seed=0):
    """On the last values: the RMSE, that of the better naive forecast, and the share covered."""
    past, truth = values[:-ahead], values[-ahead:]
    run = train(replace(series_study(table_of(past, step), "y", "series"), seed=seed))
    found = forecast(run, ahead)
    naive = min(rmse(np.resize(past[-length:], ahead) - truth) for length in (1, period))
    return rmse(found.values - truth), naive, np.mean((found.low <= truth) & (truth <= found.high))


def generated(first_seed=FIRST_SEED, repeats=REPEATS):
    rows = []
    for number, (kind, (step, make)) in enumerate(KINDS.items()):
        period = 9 if kind == "undated season" else {"M": 12, "D": 7}.get(step, 1)
        for length, count in repeats.items():
            for seed in range(first_seed, first_seed + count):
                values = make(length + AHEAD, np.random.RandomState([seed, length, number]))
                own, naive, covered = scored(values, step, AHEAD, period, seed)
                rows.append(({kind, f"{length} rows", "all"}, np.log(own / naive), covered))
    for group in (*KINDS, *(f"{length} rows" for length in repeats), "all"):
        ratio, covered = np.mean([row[1:] for row in rows if group in row[0]], axis=0)
        whole = group == "all"
        yield Result(f"{group}: RMSE over the naive", np.exp(ratio), at_most=1 if whole else None)
        bounds = {"at_least": 92, "at_most": 98} if whole else {}
        yield Result(f"{group}: within the band", 100 * covered, "%", **bounds)


def daily():
    seeds = range(FIRST_SEED, FIRST_SEED + 20)
    for kind, make in (OUTBREAKS | BENDING).items():
        made = [make(n + 7, np.random.RandomState([s, n])) for n in (40, 120) for s in seeds]
        own, naive, covered = np.array([scored(values, "D", 7, 7) for values in made]).T
        ratio = np.exp(np.mean(np.log(own / naive)))
        yield Result(f"{kind}: RMSE over the naive", ratio, detail=f"{covered.mean():.1%} in band")


def public():
    """Series that statsmodels carries: each one's values, step, steps ahead and season."""
    from statsmodels import datasets

    def frame(name):
        return getattr(datasets, name).load_pandas().data

    series = {
        "CO2 at Mauna Loa": (frame("co2")["co2"].resample("MS").mean().interpolate(), "M", 24, 12),
        "El Niño sea temperature": (frame("elnino").iloc[:, 1:].to_numpy().ravel(), "M", 24, 12),
        "sunspots": (frame("sunspots")["SUNACTIVITY"], "Y", 11, 11),
        "Nile": (frame("nile")["volume"], "Y", 10, 1),
        **{f"US {n}": (frame("macrodata")[n], "", 8, 4) for n in ("realgdp", "cpi", "unemp")},
    }
    for name, (values, step, ahead, period) in series.items():
        values = np.asarray(values, float)
        ends = range(len(values), len(values) - 5 * ahead, -ahead)
        own, naive, covered = np.mean([scored(values[:e], step, ahead, period) for e in ends], 0)
        yield Result(f"{name}: RMSE over the naive", own / naive, detail=f"{covered:.0%} in band")


def airline():
    _, *rows = csv.reader(AIRLINE.read_text().strip().splitlines())
    values = np.array([row[1] for row in rows], float)
    own, naive, covered = np.median([scored(values, "M", 24, 12, seed) for seed in range(10)], 0)
    detail = f"seasonal naive {naive:.0f}, {covered:.0%} in band"
    yield Result("airline passengers: median RMSE of ten seeds", own, at_most=50, detail=detail)


def measure():
    yield from generated()
    yield from daily()
    if find_spec("statsmodels"):
        yield from public()
    if AIRLINE.exists():
        yield from airline()
