"""How often a fit to a table is called good, where the truth is known."""

from dataclasses import replace

import numpy as np

from engine.analysis.verdict import verdict
from engine.data.splitting import Split
from engine.optimizers.stopping import Stopping
from engine.training.loop import train
from engine.training.study import Study
from tests.benchmarks.result import Result
from tests.engine import made_tables

FIRST_SEED = 10_000  # the thresholds were chosen on lower seeds
SETTINGS = {
    "lm": {},
    "scg": {"method": "scg"},
    "br": {"method": "br", "stopping": Stopping(epochs=100)},
    "varpro": {"method": "varpro", "stopping": Stopping(epochs=50)},
    "lm, 5 folds": {"split": Split(folds=5)},
}
NOTHING_HELD_OUT = {"split": Split(0, 0), "stopping": Stopping(epochs=50)}


def judged(study):
    """The first run, and the verdict on it with its folds."""
    runs = [train(each) for each in study.seeded(1)]
    return runs[0], verdict(runs[0], runs)


def outcomes(make, seeds, settings):
    """For each table, whether it was called good, and the network's R² on fresh rows."""
    for seed in seeds:
        table = make(seed)
        run, found = judged(replace(Study(table.problem, seed=seed), **settings))
        yield found.cause == "good", table.true_r_squared(run)


def small_tables(seeds):
    """For each table that a line fits clearly better than the network does, on fresh rows, the
    verdict on that network."""
    for seed in seeds:
        table = made_tables.signal(seed, (30, 100), noise_share=(0.01, 0.5))
        run, found = judged(Study(table.problem, seed=seed))
        x, fresh = (np.c_[np.ones(len(x)), x] for x in (run.samples.inputs, table.fresh_inputs))
        errors = table.fresh_targets - fresh @ np.linalg.lstsq(x, run.samples.targets[:, 0])[0]
        linear = 1 - np.mean(errors**2) / table.fresh_targets.var()
        if linear > max(table.true_r_squared(run), 0) + 0.15:
            yield found


def blames_the_data(found):
    return "other inputs" in found.sentence or "more rows" in found.sentence


def share(what, flags, **bound):
    return Result(what, 100 * np.mean(flags), "%", detail=f"{sum(flags)} of {len(flags)}", **bound)


def measure(tables=500):
    seeds = range(FIRST_SEED, FIRST_SEED + tables)
    for name, settings in (SETTINGS | {"lm, nothing held out": NOTHING_HELD_OUT}).items():
        good = [good for good, _ in outcomes(made_tables.noise, seeds, settings)]
        yield share(f"{name}: pure noise called good", good, at_most=1)
    blamed = [blames_the_data(found) for found in small_tables(seeds)]
    yield share("lm: small tables blamed where a line does better", blamed, at_most=5)
    for name, settings in SETTINGS.items():
        found = list(
            outcomes(made_tables.signal, seeds[: tables if name == "lm" else tables // 5], settings)
        )
        good = [good for good, true in found if true > 0.8]
        yield share(f"{name}: a true R² above 0.8 called good", good, at_least=85)
        poor = [true < 0.3 for good, true in found if good]
        yield share(f"{name}: fits called good whose true R² is below 0.3", poor)
