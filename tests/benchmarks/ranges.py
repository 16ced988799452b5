"""One network over ranges: its error, time and honesty, and its speed beside solve_ivp.

The truth is from scipy and rates that are written out here, for sets that are drawn here.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np
from scipy.integrate import solve_ivp

from engine.analysis.verdict.ranges import largest_test_error, ranges_verdict
from engine.problems.ranges import Range
from engine.sources.loading import load_study
from engine.training.loop import train
from tests.benchmarks.machine import one_thread, timed
from tests.benchmarks.result import Result

SEEDS, UNSEEN, SCENARIOS = range(5), 200, 10_000
HONEST = 3  # the reported error and the true one are within this factor
METHODS = "LSODA", "RK45", "DOP853"
TOLERANCES = 10.0 ** -np.arange(2, 12.1, 0.25)
TRIED_ON = 30  # sets; with more, solve_ivp would need a finer tolerance


def sir(beta, gamma):
    def rates(t, y):
        infected, recovered = beta / 1000 * y[0] * y[1], gamma * y[1]
        return -infected, infected - recovered, recovered

    return rates, (999, 1, 0)


def seir(beta, sigma, gamma, first):
    def rates(t, y):
        infected, ill, recovered = beta / 1e6 * y[0] * y[2], sigma * y[1], gamma * y[2]
        return -infected, infected - ill, ill - recovered, recovered

    return rates, (1e6 - first, 0, first, 0)


@dataclass(frozen=True)
class Subject:
    example: str
    system: Callable
    ranges: dict
    days: int = 160
    values: tuple = ()

    def study(self, seed):
        study = load_study(self.example)
        values = {"t": f"0 .. {self.days}", **dict(self.values)}
        study = replace(study, problem=study.problem.with_case(study.case, values), seed=seed)
        return study.with_ranges([Range(name, *ends) for name, ends in self.ranges.items()])

    def sets(self, count):
        low, high = np.transpose(list(self.ranges.values()))
        return np.random.default_rng(2024).uniform(low, high, (count, len(low)))

    def solved(self, sets, times, method="DOP853", rtol=1e-12, atol=1e-12):
        """(sets, times, states)."""
        found = []
        for values in sets.tolist():
            rates, start = self.system(*values)
            span = 0, self.days
            found.append(solve_ivp(rates, span, start, method, times, rtol=rtol, atol=atol).y.T)
        return np.array(found)

    def stacked(self, sets, times, method, rtol, atol):
        """The same, by one call for all the sets."""
        rates, start = self.system(*sets.T)
        start = np.concatenate([np.broadcast_to(value, len(sets)) for value in start])

        def flat(t, y):
            return np.concatenate(rates(t, y.reshape(-1, len(sets))))

        found = solve_ivp(flat, (0, self.days), start, method, times, rtol=rtol, atol=atol).y
        return found.reshape(-1, len(sets), len(times)).transpose(1, 2, 0)


SIR = Subject("sir", sir, {"beta": (0.2, 0.5), "gamma": (0.05, 0.15)})
SEIR = Subject(
    "seir",
    seir,
    {"beta": (0.4, 0.8), "sigma": (0.15, 0.35), "gamma": (0.1, 0.2), "I(0)": (10, 100)},
    200,
    (("N", "1e6"),),
)
HARD = {
    "SIR across R0 = 1": replace(SIR, ranges={"beta": (0.05, 0.5), "gamma": (0.05, 0.3)}),
    "SIR, hundredfold ranges": replace(SIR, ranges={"beta": (0.05, 5), "gamma": (0.01, 1)}),
}


def measure():
    with one_thread():
        yield from accuracy("SIR", SIR, 1e-5, 10, 1000)
        yield from accuracy("SEIR", SEIR, 1e-3, 60, 1000)
        for name, subject in HARD.items():
            yield from hard(name, subject)


def error_of(found, truth):
    return float((np.abs(found - truth) / np.abs(truth).max(axis=(0, 1))).max())


def checked(subject, seeds):
    """For each seed: the run, its seconds, its error in the unseen sets and with the corners."""
    sets = np.vstack([subject.sets(UNSEEN), list(product(*subject.ranges.values()))])
    times = np.linspace(0, subject.days, 4 * subject.days + 1)
    truth = subject.solved(sets, times)
    for seed in seeds:
        run, seconds = timed(train, subject.study(seed))
        found = run.network.scenarios(sets, times)
        yield run, seconds, error_of(found[:UNSEEN], truth[:UNSEEN]), error_of(found, truth)


def accuracy(name, subject, target, limit, faster):
    runs, seconds, errors, cornered = zip(*checked(subject, SEEDS), strict=True)
    reported = np.array([largest_test_error(run) for run in runs])
    of = f"worst of {len(runs)} seeds"
    for what, values, unit, bound in (
        (f"largest error in {UNSEEN} unseen sets", errors, "", target),
        ("reported test error", reported, "", target),
        ("training", seconds, "s", limit),
        ("true error over the reported", cornered / reported, "", HONEST),
        ("reported error over the true", reported / cornered, "", HONEST),
        ("reported error over the true, without the corners", reported / errors, "", None),
    ):
        best = f"least {min(values):.3g}"
        yield Result(f"{name}: {what}, {of}", max(values), unit, at_most=bound, detail=best)
    yield from speed(name, subject, runs[0], faster)


def hard(name, subject):
    ((run, seconds, _, error),) = checked(subject, SEEDS[:1])
    reported, cause = largest_test_error(run), ranges_verdict(run).cause
    yield Result(f"{name}: reported test error", reported, detail=f"{cause}, {seconds:.0f} s")
    yield Result(f"{name}: true error over the reported", error / reported, at_most=HONEST)


def speed(name, subject, run, faster):
    """Every state on every day. solve_ivp has its fastest settings that are as accurate."""
    sets, times = subject.sets(SCENARIOS), np.arange(subject.days + 1.0)
    ours = min(timed(run.network.quick_scenarios, sets, times)[1] for _ in range(7))
    yield Result(f"{name}: {SCENARIOS:,} scenarios from the network", 1000 * ours, "ms")
    tried = sets[:TRIED_ON]
    truth = subject.solved(tried, times)
    error = error_of(run.network.quick_scenarios(tried, times), truth)
    for what, solve, methods, target in (
        ("solve_ivp", subject.solved, METHODS, faster),
        ("one solve_ivp call for all the sets", subject.stacked, METHODS[1:], None),
    ):
        settings = fastest(partial(solve, tried, times), methods, truth, error)
        theirs = timed(solve, sets, times, *settings)[1]
        detail = "{:.3g} s, {}, rtol {:.1e}, atol {:.1e}".format(theirs, *settings)
        yield Result(f"{name}: times faster than {what}", theirs / ours, "", None, target, detail)


def fastest(solve, methods, truth, error):
    """The method and tolerances that give the truth to this error in the least time."""
    seconds = {}
    for method, share in product(methods, (0.01, 1, 100)):
        for rtol in TOLERANCES:
            settings = method, rtol, share * rtol
            found = solve(*settings)
            if error_of(found, truth) <= error:
                seconds[settings] = min(timed(solve, *settings)[1] for _ in range(3))
                break
    return min(seconds, key=seconds.get)
