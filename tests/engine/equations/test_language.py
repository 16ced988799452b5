"""Functions, tables, events, delays and indices, from their text to the model."""

import random

import numpy as np
import pytest

from engine.equations.algebra.operations import NUMBERS
from engine.equations.algebra.program import Program
from engine.equations.formulas.located import ModelError
from engine.equations.models.building import build_model
from engine.equations.models.editing import in_own_notation, with_new_case, with_values
from engine.equations.models.flows import Flows, spelt
from engine.equations.models.released import as_released
from engine.equations.solving.reference import solve
from engine.equations.typeset.outlines import equations_latex, shape
from engine.errors import InputError

REST = " | x(0) = 1 | t = 0 .. 50"
AGES = """index i, j = 1 .. 3
S[i]' = -force[i]*S[i]
I[i]' = force[i]*S[i] - gamma*I[i]
force[i] = q*sum(j, c[i, j]*I[j]/N[j])
c = [
    [12, 4, 1],
    [2, 9, 2],
    [1, 3, 4]
]
N = [2000, 5000, 1500]
q = 0.03
gamma = 0.2
S[i](0) = N[i] - I[i](0)
I(0) = [0, 10, 0]
t = 0 .. 50
"""
CHAIN = """index i = 1 .. n
n = 3
E[1]' = -k*E[1]
E[i]' = k*(E[i-1] - E[i])
k = 2
E[i](0) = 0
E[1](0) = 1
t = 0 .. 1
"""


def built(text, case=None):
    return build_model(text.replace(" | ", "\n"), case)


def values(model, expressions, *point):
    return Program(model.graph, model.variables, list(expressions), NUMBERS)(*map(float, point))


def parameters(text, case=None):
    return {p.name: p.value for p in build_model(text, case).parameters}


@pytest.mark.parametrize(
    ("text", "rate"),
    [
        ("x' = g(2x)^2 | g(x) = x/(1 + a*x) | a = 0.125", 16),
        ("x' = f(t, x) | f(a, b) = a - g(b)*b | g(t2) = t2 + 1 | a = 100", 3 - 20),
        ("x' = f(t - 1, x) | f(t, u) = k(t)*u + t | k = t^2", 18),
        ("x' = k(t - 1) + k(0) | k(t) = t + 5", 12),
        ("x' = interp(t, [0, 2, 6], [9, 1, a]) | a = 5", 2),
        ("x' = interp(x, at, v) + interp(t, [4, 5], [7, 8]) | at = [0, 8] | v = [0, 2]", 8),
        ("x' = sum(w) + w[2] [1 + x] | w = [1, 2]", 13),
    ],
)
def test_functions_and_tables(text, rate):
    model = built(text + REST)
    assert values(model, model.rates, 3, 4) == pytest.approx([rate])
    assert model.assumptions == ()


def test_a_long_table_agrees_with_numpy_and_fills_no_parameter_table():
    times, heights = np.arange(2000) / 40, np.random.default_rng(0).random(2000)
    model = built(f"x' = interp(t, T, h) | T = {times.tolist()} | h = {heights.tolist()}" + REST)
    assert values(model, model.rates, 33.33, 1) == pytest.approx([np.interp(33.33, times, heights)])
    assert [p.name for p in model.parameters] == ["x(0)"]


def test_events_hold_their_times_triggers_and_changes():
    text = (
        "x' = y | y' = 0 | y(0) = 0 | at t = 5, T: x = y, y = x | T = 9 | when x > 3 and t < 7: | "
        "y = 0.5*y | at t = 10 .. 30 step 10: x = 0" + REST
    ).replace(" | ", "\n")
    for model in (build_model(text), build_model(in_own_notation(text))):
        swap, cull, rounds = model.events
        assert values(model, [*swap.times, *rounds.times], 0, 0, 0) == [5, 9, 10, 20, 30]
        assert values(model, [swap.changes[0], swap.changes[1], cull.changes[1]], 0, 2, 8) == [
            8,
            2,
            4,
        ]
        assert [values(model, [cull.trigger], t, 4, 0)[0] for t in (6, 8)] == [True, False]


def test_a_case_replaces_an_event_of_the_same_time_and_says_that_it_adds_another():
    text = (
        "x' = 0 | at t = 5: x = 2" + REST + " | [same] | at t = 5: x = 3 | [more] | at t = 9: x = 4"
    )
    same, more = built(text, "same"), built(text, "more")
    assert ([same.graph.value(e.changes[0]) for e in same.events], same.assumptions) == ([3], ())
    assert len(more.events) == 2 and "added to that of line 2" in more.assumptions[0]


@pytest.mark.parametrize(
    ("text", "lags", "past"),
    [
        ("x' = x(t - 2)", [2], 1),
        ("x' = x(t - tau) + x(-tau + t) + x(t - 2 tau) | tau = 2 | x(t < 0) = 3 + t", [2, 4], 2),
        ("x' = g(t - 1) | g = x(t - 2)*x | x(t) = 5 for t < 0", [1, 2, 3], 5),
        (r"x' = {x}(t - 2) + x[t - 3]", [2, 3], 1),
    ],
)
def test_delays_and_their_history(text, lags, past):
    model = built(text + REST)
    assert sorted(model.graph.value(delay.lag) for delay in model.delays) == lags
    assert values(model, model.history, -1, 0) == [past]


def test_a_delay_of_0_is_none():
    model = built("x' = 2 x(t - tau) | tau = 0" + REST)
    assert (model.delays, values(model, model.rates, 0, 4)) == ((), [8])


def test_a_delayed_definition_solves_as_the_method_of_steps_does():
    model = built("y' = -g(t - 1) | g = y | y(0) = 1 | t = 0 .. 5")
    assert solve(model, np.array([5.0])).whole()[0, 0] == pytest.approx(19 / 120, rel=1e-8)


def test_a_released_session_keeps_its_product():
    text = "x' = g(t - 1) + g(t)\ng = 2x\nx(0) = 1\nt = 0 .. 1"
    assert as_released(text) == text.replace("g(t - 1)", "g*(t - 1)")


def test_three_age_groups_solve_as_scipy_does():
    model = build_model(AGES)
    assert model.states == ("S[1]", "S[2]", "S[3]", "I[1]", "I[2]", "I[3]")
    ends = solve(model, np.array([50.0])).whole()[0, :3]
    assert ends == pytest.approx([282.6930962, 1361.489041, 742.8641322], rel=1e-8)


@pytest.mark.parametrize(
    "text",
    [
        CHAIN,
        CHAIN.replace("E[1]' = -k*E[1]\n", "").replace("E[i-1]", "if(i > 1, E[i-1], 0)"),
        CHAIN.replace("E[i]' = k*(E[i-1] - E[i])", "dE[i]/dt + k*E[i] = k*E[i-1]"),
    ],
)
def test_a_chain_of_any_length_gives_poissons_law(text):
    model = build_model(with_values(text, None, {"n": "4"}))
    expected = np.exp(-2) * np.array([1, 2, 2, 8 / 6])
    assert solve(model, np.array([1.0])).whole()[0] == pytest.approx(expected)
    assert [p.name for p in model.parameters if p.is_count] == ["n"]


def test_two_indices_and_events_for_each_entry():
    model = built(
        "index i, j = 1 .. 2 | x[i,j]' = x[j][i] + if(i == j, 10, 0) | x(0) = [[1, 2], [3, 4]] | "
        "when x[i,i] > 9: x[i,j] = 0 | t = 0 .. 1"
    )
    assert values(model, model.rates, 0, *model.initial_values) == [11, 3, 2, 14]
    assert [list(event.changes) for event in model.events] == [[0, 1], [2, 3]]


@pytest.mark.parametrize(
    ("text", "name", "following"),
    [
        (AGES, "N[2]", {"S[2](0)": -3}),
        (AGES, "c[3,1]", {}),
        (AGES, "I[3](0)", {"S[3](0)": 1493}),
        (AGES, "S[1](0)", {}),
        (CHAIN, "E[2](0)", {}),
        (CHAIN, "E[1](0)", {}),
    ],
)
def test_one_entry_is_set_and_no_other_changes(text, name, following):
    expected = parameters(text) | {name: 7} | following
    assert parameters(with_values(text, None, {name: "7"})) == expected
    assert parameters(with_new_case(text, None, "b", {name: "7"}), "b") == expected
    assert len(build_model(text, None, (name,)).variables) == len(build_model(text).variables) + 1


def test_an_entry_that_is_not_there_cannot_be_set():
    with pytest.raises(InputError, match=r"N\[4\]"):
        with_values(AGES, None, {"N[4]": "7"})


def test_a_case_s_list_replaces_the_entries_above():
    text = CHAIN + "[late]\nE(0) = [0, 5, 0]"
    assert list(build_model(text, "late").initial_values) == [0, 5, 0]


@pytest.mark.parametrize(
    "equation",
    ["I' = f(S, I) | f(s, i) = b*s*i - i", "I' + I = b*S*I", "I' = -S' - I", "I - b*S*I = -I'"],
)
def test_new_cases_are_found_within_functions_and_on_either_side(equation):
    model = built(f"S' = -b*S*I | {equation} | b = 2 | S(0) = I(0) = 1 | t = 0 .. 1")
    assert [spelt(tree) for tree in Flows(model).inflow("I")] == ["b*S*I"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x' = g(x) | g(u) = h(u) | h(u) = g(u)", "g calls itself"),
        ("x' = g(x, 1) | g(u) = u", r"as g\(u\)"),
        ("x' = g | g(u) = u", "g is a function"),
        ("x' = interp(t, [0, 1], [1, 2, 3])", "2 times but 3 values"),
        ("x' = interp(t, [0, 2, 1], [1, 2, 3])", "must rise"),
        ("x' = interp(t, [0, 1,000], [1, 2, 3])", "one number or two"),
        ("x' = k | k = [0.4, 0.6]", "k is a list"),
        ("x' = x(t + 1)", "future value"),
        ("x' = x(t - x)", "depends on a state"),
        ("x' = x(t - sin(t))", "varies with t"),
        ("x' = x(t - floor(t))", "varies with t"),
        ("x' = x'(t - 1)", "neutral"),
        ("x' = k(t - 1)*x(t - 1) | k = 2", "k is a constant"),
        ("x' = k(t - a)*x(t - a) | k = 2 | a = 0", "k is a constant"),
        ("x' = k(t - 1) | k = 2t", "may be its value at another time"),
        ("x' = d | y' = dx/dt | d = 2 | y(0) = 1", "with a prime"),
        ("x' = x(t - 1) | x(t < 5) = 0", "before the start"),
        ("x' = k | k = 1 | at t = 5: k = 2", "an event changes states"),
        ("x' = 1 | at t = x: x = 2", "must be a constant"),
        ("x' = 1 | at t = 5, x = 2", "colon"),
        ("x' = 1 | when x = 5: x = 2", "from which side"),
        ("x' = 1 | at t = 0 .. 9 step 1e-9: x = 2", "at most 5,000 events"),
        ("D^0.5 x = 1 | at t = 5: x = 2", "fractional order with events"),
        ("D^0.5 x = x(t - 1)", "fractional order with delays"),
        ("D^0.5 x = 1 | y' = x | y(50) = 1", "fractional order with boundary conditions"),
        ("D^0.5 x = 1 | y' = x' | y(0) = 1", "a derivative cannot be used"),
        ("x[i]' = 1", "i has no range"),
        ("index i = 1 .. 3 | x[i]' = x[i-1]", r"there is no x\[0\]"),
        ("index i = 1 .. 3 | x[i]' = q[i] | q = 2", "q is one value"),
        ("index i, j = 1 .. 3 | x[i]' = x[j]", "j has no value here"),
        ("index i = 1 .. 3 | x[i]' = x", "x has entries"),
        ("index i = 1 .. 2.5 | x[i]' = 1", "whole number"),
        ("index i = 1 .. 2 | x[i]' = c[i, i] | c = [[1, 2], [3]]", "equally long"),
        ("index i = 1 .. 2 | x[i]' = c[i, i] | c = [1 2; 3 4]", "and a matrix as in"),
        ("index i = 1 .. 300 | x[i]' = 1", "at most 200"),
        ("index i = 1 .. n | n = sum(i, 1) | x[i]' = 1", "depends on itself"),
    ],
)
def test_a_fault_is_named(text, words):
    with pytest.raises(ModelError, match=words):
        built(text + REST)


@pytest.mark.parametrize(
    "text",
    [
        "x' = f40(x) | f0(u) = u + u | "
        + " | ".join(f"f{k + 1}(u) = f{k}(f{k}(u))" for k in range(40)),
        "index i, j, k = 1 .. 9999 | x' = sum(i, j, k, x)",
        "index i, j, k = 1 .. 9999 | x' = 1 | c[i, j, k] = 1",
        "x' = g40 | g0 = x | "
        + " | ".join(f"g{k + 1} = g{k}(t - {2**k}) + g{k}" for k in range(40)),
    ],
    ids=["functions", "sums", "entries", "delays"],
)
def test_writing_out_stops_at_its_limit(text):
    with pytest.raises(ModelError, match="written out, the model has"):
        built(text + REST)


def test_every_kind_of_line_is_typeset():
    text = AGES + "g(u) = interp(u, [0, 1], [2, 3])\nw = g(I[1](t - 2))\nI[i](t < 0) = 0\n"
    typeset = equations_latex(build_model(text + "at t = 1, 2: S[i] = 0\nwhen w > 1: I[1] = 0"))
    assert len(typeset) == 10
    assert all(shape(term) is not shape(r"(\ldots)") for line in typeset for term in line)


SOUND = (
    CHAIN + "show w\nw = sum(E) + c[1, 2]\nc = [[1, 2], [3, 4]]\nat t = 1, 2: E[i] = 0",
    "x' = g(x(t - 1), 2)\ng(u, v) = interp(u, [0, 1], [v, 3])\nx(t < 0) = 1\nwhen x > 2: x = 0"
    "\nx(0) = 1\nt = 0 .. 5",
    "(k*f')' + ff' = dg/dx\ng' = f''\nk = 1 + x\nf = 0, g = 1 at x = 0\nf'(inf) + f(inf) = 1"
    "\nguess f = x\nx = 0 .. 5\n[b]\nf'(0) = 1",
)
MARKS = [
    *"()[]'=+-*/^,.:<\n 0xti∞",
    "..",
    "inf",
    "at ",
    "when ",
    "sum(",
    "d/dx",
    "index ",
    "(0)",
    "",
]


def test_any_text_gives_a_model_that_can_be_used_or_a_message_with_its_place():
    chance, refused = random.Random(2), 0
    for _ in range(300):
        text = chance.choice(SOUND)
        for _ in range(chance.randint(1, 2)):
            at = chance.randrange(len(text))
            text = text[:at] + chance.choice(MARKS) + text[at + chance.randint(0, 3) :]
        try:
            model = build_model(text)
        except ModelError as error:
            refused += 1
            assert 0 <= error.span[0] <= error.span[1] <= len(text), text
            continue
        known = {*model.variables, *(delay.variable for delay in model.delays)}
        assert model.graph.variables(model.rates) <= known, text
        assert len(model.boundary.conditions if model.boundary else model.initial) == len(
            model.states
        )
        assert equations_latex(model), text
    assert 0 < refused < 300


@pytest.mark.parametrize("name", ["Pi", "pi"])
def test_a_recruitment_rate_called_pi_is_set_under_either_spelling(name):
    text = "S' = Pi - S\nPi = 10\nS(0) = 1\nt = 0 .. 1\n"
    assert with_values(text, None, {name: "20"}) == text.replace("10", "20")
