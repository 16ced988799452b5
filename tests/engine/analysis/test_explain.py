"""What the tabs that explain a model say, apart from the window."""

import math
from dataclasses import replace

import pytest

from engine.analysis.explain import equilibria, matters, reproduction
from engine.analysis.explain.fan import usual_values
from engine.analysis.explain.views import EXPLAINING
from engine.analysis.view import Request
from engine.equations.typeset.outlines import shape
from engine.sources.examples import example
from engine.training.study import Study
from tests.engine.explaining.literature import problem

ROSS = (
    "x' = a*y*(1 - x) - r*x; y' = b*x*(1 - y) - m*y; x(0) = 0.01; y(0) = 0;"
    "a = 0.6; b = 0.3; r = 0.1; m = 0.2"
)


def asked(text):
    return Request(Study(problem(text)))


def test_a_vector_gives_a_generation_and_its_square():
    generation, squared = reproduction.VIEW.build(asked(ROSS)).facts[:2]
    expected = 0.6 * 0.3 / (0.1 * 0.2)
    assert (generation.value, squared.value) == pytest.approx((math.sqrt(expected), expected))
    assert "²" in squared.title


def test_a_curve_that_still_rises_is_not_said_to_peak():
    facts = equilibria.VIEW.build(Request(example("leptospirosis").study())).facts
    assert (facts[0].title, facts[2].title) == ("Highest I_h by t = 1", "Infected by t = 1")


@pytest.mark.parametrize("value", [0.0098, 0.3, 2.55, -7, 44000])
def test_a_sweep_takes_round_values_on_both_sides(value):
    values = usual_values(asked(f"x' = a - x; x(0) = 0; a = {value}"), "a")
    assert values.min() < value < values.max() and (values * value > 0).all()
    assert values == pytest.approx([float(f"{one:.2g}") for one in values])


def test_a_model_without_infection_has_a_fan_and_a_phase_line():
    request = asked("x' = a - x^2; x(0) = 1; a = 100")
    assert matters.VIEW.answer(request).entries["form"] == [matters.SWEEP]
    digest = equilibria.VIEW.build(request)
    assert not digest.facts and digest.figure.title == "Phase line of x"
    stability, states = (row[1:] for row in digest.sheet.rows[:2])
    assert dict(zip(stability, states, strict=True)) == pytest.approx({"stable": 10})


def test_none_applies_to_a_boundary_layer():
    request = Request(example("blasius").study())
    assert not any(view.applies(request) for view in EXPLAINING)


SIS = "I' = b*I*(N - I)/N - g*I; b = 0.9; g = 0.2; N = 100; I(0) = 1"


@pytest.mark.parametrize("name", ["b", "g"])
def test_a_map_outlasts_a_slider_at_0(name):
    options = {"form": matters.MAP, "parameter": "b", "against": "g"}
    answer = matters.VIEW.answer(replace(asked(SIS), options=options, trial=(name, 0.0)))
    assert all(entry in answer.entries[key] for key, entry in options.items())
    assert answer.exhibit.title == "R0 over b and g"
    assert ("no R0" in answer.exhibit.lead) == (name == "g")


def test_a_drag_leads_out_of_a_faulty_value():
    request = replace(asked(SIS.replace("N = 100", "N = 0")), trial=("N", 50.0))
    assert reproduction.VIEW.answer(request, hasty=True).exhibit.facts[0].value == pytest.approx(
        4.5
    )


@pytest.mark.parametrize("trial", [None, ("b", 0.9)])
def test_a_curve_that_levels_off_has_no_time_of_its_peak(trial):
    digest = equilibria.VIEW.build(replace(asked(SIS), trial=trial))
    assert [fact.value for fact in digest.facts[:2]] == pytest.approx([100 * (1 - 2 / 9), 200])
    assert "I levels off, and has no peak." in digest.remarks


@pytest.mark.parametrize(("again", "told"), [(3, True), (0.5, False)])
def test_r0_below_1_does_not_hide_a_stable_endemic_state(again, told):
    text = f"""s' = m - b*s*i - m*s; i' = b*i*(s + a*r) - (1 + m)*i; r' = i - a*b*r*i - m*r
        m = 0.02; b = 0.9; a = {again}; s(0) = 0.7; i(0) = 0.2; r(0) = 0.1"""
    digest = reproduction.VIEW.answer(asked(text), hasty=True).exhibit
    assert ("stable endemic state" in digest.lead) == told and not digest.warning


def test_r0_repeats_a_doubt_about_a_term():
    text = "S' = -b*S*I/N; I' = b*S*I - I; b = 2; N = 100; S(0) = 99; I(0) = 1"
    assert "b*S*I/N leaves S" in reproduction.VIEW.answer(asked(text), hasty=True).exhibit.warning


def test_a_long_formula_is_typeset_with_named_parts():
    text = """S' = mu - S*force - mu*S; force = beta1*H + beta2*C + beta3*A + beta4*T
        H' = S*force - (mu + rho1)*H; C' = rho1*H - (mu + rho2 + tau1)*C + phi*T
        A' = rho2*C - (mu + delta + tau2)*A; T' = tau1*C + tau2*A - (mu + phi)*T
        mu = 0.02; rho1 = 4; rho2 = 0.12; tau1 = 0.3; tau2 = 0.9; phi = 0.1; delta = 0.5
        beta1 = 2; beta2 = 0.3; beta3 = 0.5; beta4 = 0.02
        S(0) = 1; H(0) = 0.01; C(0) = 0; A(0) = 0; T(0) = 0"""
    whole, *parts = reproduction.VIEW.build(asked(text)).formulas[0].lines
    assert parts and all(name in whole[1] for name, _ in parts)
    assert all(shape(line[1]) is not shape(r"(\ldots)") for line in (whole, *parts))
