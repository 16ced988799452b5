"""Networks over ranges, against closed forms."""

import itertools
import time
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import erfcx

from engine.analysis.verdict.ranges import largest_test_error, ranges_verdict
from engine.errors import InputError
from engine.methods.ranges import task
from engine.optimizers.stopping import Stopping
from engine.problems.model import ModelProblem
from engine.problems.ranges import Range
from engine.training.loop import train
from engine.training.study import Study
from tests.engine.ranged_runs import ranged_run

DECAY = "y' = -a*y; y(0) = 1"


def trained(lines, low, high, epochs=149, goal=1e-4, end=2):
    """With a range for a."""
    text = "\n".join([*lines.split("; "), f"a = {high}", f"t = 0 .. {end}"])
    study = Study(ModelProblem(text), "Test").with_ranges([Range("a", low, high)])
    return train(replace(study, stopping=Stopping(epochs, goal)))


def test_the_test_error_is_that_of_other_sets():
    run = ranged_run()
    sets, t = np.random.default_rng(5).uniform([1, 0], [3, 2], (400, 2)), np.linspace(0, 3, 301)
    a, b = sets.T[:, :, None]
    truth = np.stack([a * b * np.sin(t), np.exp(-a * (t + np.maximum(t - 2, 0)))], axis=2)
    error = (np.abs(run.network.scenarios(sets, t) - truth) / [6, 1]).max()
    assert 1 / 3 < largest_test_error(run) / error < 3


@pytest.mark.parametrize(
    ("size", "goal", "single"), [(1, 1e-2, True), (1, 1e-8, False), (1e60, 1e-2, False)]
)
def test_quick_scenarios_lose_nothing_that_the_network_knows(size, goal, single):
    run = trained(f"y' = -a*y; y(0) = {size}", 1, 2, goal=goal)
    sets, t = np.linspace(1, 2, 700)[:, None], np.linspace(0, 2, 41)
    found = run.network.quick_scenarios(sets, t, 0)
    assert (found.dtype == np.float32) == single
    assert np.abs(found / size - np.exp(-sets * t)).max() < 1.5 * largest_test_error(run)


def test_whole_numbers_do_as_ends():
    run = trained(DECAY, 2, 6, goal=1e-3)
    assert run.predict(np.array([[0.2, 5.9]]))[0, 0] == pytest.approx(np.exp(-1.18), abs=2e-3)


KINDS = {
    "events": (
        "y' = -y; y(0) = 1; at t = 0, 1, 2: y = a*y",
        lambda a, t: np.exp(-t) * a ** (1 + np.floor(t)),
    ),
    "indices": (
        "index i = 1 .. 2; y[i]' = -a*y[i]/i; y(0) = 1",
        lambda a, t: np.exp(-a * t),
    ),
    "a delay": (
        "y' = -a*y(t - 1); y(0) = 1",
        lambda a, t: 1 - a * t + (a * np.maximum(t - 1, 0)) ** 2 / 2,
    ),
    "a fractional order": ("D^0.5 y = -a*y; y(0) = 1", lambda a, t: erfcx(a * np.sqrt(t))),
    "a boundary": (
        "y'' = a^2*y; y(0) = 0; y(2) = 1",
        lambda a, t: np.sinh(a * t) / np.sinh(2 * a),
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_model_is_learnt(kind, monkeypatch):
    monkeypatch.setattr(task, "_ONE_BY_ONE", (12, 2, 4))  # fewer sets, for speed
    lines, exact = KINDS[kind]
    run, t = trained(lines, 0.5, 1, goal=3e-3), np.linspace(0, 2, 41)
    found = run.network.scenarios(np.array([[0.77]]), t, 0)[0]
    assert np.abs(found - exact(0.77, t)).max() < 1.5 * largest_test_error(run) < 1e-2


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (f"{DECAY}; at t = a: y = 1", "a moves an event"),
        (f"{DECAY}; when y < 0.5: y = 1", "event with 'when'"),
        ("y' = a*y^2; y(0) = 0.9", "no usable solution, such as a = "),
    ],
)
def test_what_cannot_be_learnt_is_refused_by_name(lines, words):
    with pytest.raises(InputError, match=words):
        trained(lines, 0.5, 1)


def test_the_clock_has_no_say(monkeypatch):
    first, hours = trained(DECAY, 1, 3, 26, 0), itertools.count(step=3600.0)
    for clock in ("perf_counter", "monotonic", "process_time"):
        monkeypatch.setattr(time, clock, lambda: next(hours))
    second = trained(DECAY, 1, 3, 26, 0)
    monkeypatch.undo()
    assert np.array_equal(first.network.pieces[0].weights, second.network.pieces[0].weights)


def test_an_oscillation_that_was_not_learnt_is_called_inaccurate():
    found = ranges_verdict(trained("y' = a*cos(a*t); y(0) = 0", 1, 40, epochs=2))
    assert found.cause == "inaccurate"
    assert found.remedy.study.rules.epochs > 100


def test_solutions_that_stay_below_the_error_are_pointed_out():
    found = ranges_verdict(trained("y' = a*y; y(0) = 1", -1, 12, goal=3e-4))
    assert found.cause == "faint"


def test_a_narrow_threshold_between_two_fates_is_found():
    """y goes to 1 if a < 0.5 and to 0 otherwise, and stays at 0.5 for a = 0.5."""
    run = trained("y' = y*(1 - y)*(y - a); y(0) = 0.5", 0.3, 0.63, epochs=60, end=120)
    sets = 0.5 + np.array([[-1e-5], [1e-5]])
    error = np.abs(run.network.scenarios(sets, np.array([120.0])).ravel() - [1, 0]).max()
    assert ranges_verdict(run).cause == "inaccurate"
    assert largest_test_error(run) > error / 3
