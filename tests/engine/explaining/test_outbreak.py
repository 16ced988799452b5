"""Against Kermack and McKendrick's closed forms."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import lambertw

from engine.explaining.explanation import explain
from tests.engine.explaining.literature import problem

SIR = """S' = -b*S*I/1000; I' = b*S*I/1000 - g*I; R' = g*I
    b = {}; g = 0.1; S(0) = 990; I(0) = 10; R(0) = 0; t = 0 .. {}"""


def peak_and_size(b, g=0.1):
    threshold = 1000 * g / b
    left = -threshold * lambertw(-990 / threshold * np.exp(-1000 / threshold)).real
    return np.array([1000 - threshold * (1 + np.log(990 / threshold)), 1000 - left])


@pytest.mark.parametrize(("b", "end"), [(0.3, 200), (0.12, 5), (30, 1000)])
def test_the_peak_and_the_final_size_do_not_depend_on_the_interval(b, end):
    found = explain(problem(SIR.format(b, end))).outbreak
    assert [found.peak, found.final_size] == pytest.approx(peak_and_size(b), rel=1e-6)


def test_their_elasticities():
    found = explain(problem(SIR.format(0.3, 200))).outbreak_elasticities
    slopes = np.log(peak_and_size(0.3 * np.exp(1e-5)) / peak_and_size(0.3 / np.exp(1e-5))) / 2e-5
    assert [found.peak["b"], found.final_size["b"]] == pytest.approx(slopes, abs=1e-4)
    assert [found.peak["g"], found.final_size["g"]] == pytest.approx(-slopes, abs=1e-4)


@pytest.mark.parametrize(("b", "end"), [(0.3, 200), (0.12, 5), (0.9, 100), (30, 1000)])
def test_rough_elasticities_are_good_enough_to_draw_or_are_found_in_full(b, end):
    found = explain(problem(SIR.format(1, end))).at({"b": b}, rough=True).outbreak_elasticities
    slopes = np.log(peak_and_size(b * np.exp(1e-5)) / peak_and_size(b / np.exp(1e-5))) / 2e-5
    assert [found.peak["b"], found.final_size["b"]] == pytest.approx(slopes, rel=0.03, abs=1e-3)


def test_a_population_that_dies_out_long_afterwards_has_a_final_size():
    """Its rates end as 0/0. As shares of N, the states are those of a closed SIR model."""
    text = """S' = -b*S*I/N - m*S; I' = b*S*I/N - (g + m)*I; N' = -m*N
        b = 0.3; g = 0.1; m = 0.02; S(0) = 990; I(0) = 10; N(0) = 1000; t = 0 .. 1"""

    def rates(t, y, b):
        return -b * y[0] * y[1], (b * y[0] - 0.1) * y[1], 1000 * b * y[0] * y[1] * np.exp(-0.02 * t)

    for b in np.linspace(0.2, 0.6, 9):
        found = explain(problem(text)).at({"b": b}).outbreak
        truth = solve_ivp(rates, (0, 2000), [0.99, 0.01, 10], args=(b,), rtol=1e-9, atol=1e-12)
        assert found.until == np.inf and found.final_size == pytest.approx(truth.y[2, -1], rel=1e-6)


def test_an_outbreak_that_never_rises_says_so():
    found = explain(problem(SIR.format(0.05, 200))).outbreak
    assert (found.peak, found.peak_time) == (10, 0) and "never rises" in found.notes[0]
