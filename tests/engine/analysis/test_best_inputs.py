"""Best inputs, on tables whose optimum is known."""

import numpy as np
import pytest

from engine.analysis.plots.best_inputs import answer, best_inputs
from engine.analysis.view import Request
from engine.data.table import Column, Table
from engine.errors import InputError
from engine.optimizers.stopping import Stopping
from engine.problems.table import TableProblem
from engine.storage.goal import Goal
from engine.storage.session import Usage
from engine.training.loop import train
from engine.training.study import Study

A, B, NOISE = np.random.default_rng(1).uniform(0, 1, (3, 300))
KIND = np.arange(300.0) % 3


def trained(y, log=(), **inputs):
    columns = [
        Column(name, values, *(("text", ("p", "q", "r")) if name == "kind" else ()))
        for name, values in inputs.items()
    ]
    problem = TableProblem(Table("made", (*columns, Column("y", y))), tuple(inputs), ("y",), log)
    return train(Study(problem, stopping=Stopping(epochs=80)))


def asked(run, *goal, **typed):
    usage = Usage(tuple(typed.items()), goal=Goal(*goal, hold=bool(typed)))
    return Request(run, [run], usage=usage)


@pytest.fixture(scope="module")
def dome():
    y = 5 - 4 * (A - 0.6) ** 2 - 4 * (B - 0.3) ** 2 + (KIND == 1)
    return trained(y, a=100 * A, b=B, kind=KIND)


def test_an_inner_maximum_is_found_with_its_category_and_no_warning(dome):
    found, figure = answer(asked(dome)).best, best_inputs(asked(dome))
    np.testing.assert_allclose(found.inputs, [60, 0.3, 1], rtol=0.04)
    assert found.value == pytest.approx(6, abs=0.02)
    assert (figure.warning, figure.panels[2].title) == ("", "kind = q")
    assert all(panel.series[0].y.max() <= found.value + 1e-9 for panel in figure.panels)


def test_a_minimum_at_the_edge_says_so(dome):
    assert "edge of the range of a and b" in best_inputs(asked(dome, "minimise")).warning


def test_a_value_is_hit_or_said_to_be_out_of_reach(dome):
    a, b, kind = answer(asked(dome, "hit", "y", "4.5")).best.inputs
    truth = 5 - 4 * (a / 100 - 0.6) ** 2 - 4 * (b - 0.3) ** 2 + (kind == 1)
    assert truth == pytest.approx(4.5, abs=0.02)
    assert "does not reach 7" in best_inputs(asked(dome, "hit", "y", "7")).warning
    with pytest.raises(InputError, match="not a number"):
        answer(asked(dome, "hit", "y", "lots"))


def test_held_inputs_stay(dome):
    found = answer(asked(dome, kind="r", a="20")).best
    np.testing.assert_allclose(found.inputs, [20, 0.3, 2], rtol=0.06)


def test_a_point_off_correlated_rows_is_called_far():
    run = trained(A + 3 * (0.1 * B), a=A, b=A + 0.1 * B)
    assert "far from every training row" in best_inputs(asked(run)).warning


def test_a_network_that_learnt_nothing_is_doubted():
    assert "itself is in doubt" in best_inputs(asked(trained(NOISE, a=A, b=B))).warning


def test_logarithms_come_back_in_own_units():
    run = trained(10 ** (12 * A), ("a", "y"), a=10 ** (6 * A))
    assert answer(asked(run, "hit", "y", "100")).best.inputs[0] == pytest.approx(10, rel=0.01)


def test_the_error_beside_a_logarithms_optimum_is_relative():
    run = trained(np.exp(9 * A + 0.1 * np.sqrt(12) * (NOISE - 0.5)), log=("y",), a=A)
    percent = best_inputs(asked(run)).note.split("off by ")[1].split("%")[0]
    assert float(percent) == pytest.approx(10.5, abs=2)
