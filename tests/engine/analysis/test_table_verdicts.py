"""Verdicts on tables whose truth is known, and what their remedies achieve."""

from dataclasses import replace

import numpy as np
import pytest

from engine.analysis.summary import baseline_errors
from engine.analysis.verdict import verdict
from engine.data.splitting import Split
from engine.data.table import Column, Table
from engine.methods.setup import Architecture
from engine.optimizers.stopping import Stopping
from engine.problems.table import TableProblem
from engine.sources.loading import load_study
from engine.training.loop import train
from engine.training.study import Study
from tests.benchmarks.remedies import dwarfed, waves
from tests.benchmarks.verdicts import blames_the_data, judged, outcomes, small_tables
from tests.engine import made_tables
from tests.engine.made_tables import problem_of
from tests.engine.studies import DATA, noisy_columns, noisy_study

BRIEF = Stopping(epochs=20)


def case(name, **settings):
    study = load_study(DATA / "tables" / f"{name}.csv")
    if name == "second_output":
        problem = TableProblem(study.problem.table, ("a", "b"), ("big", "small"))
        study = replace(study, problem=problem)
    return replace(study, **{"stopping": BRIEF} | settings)


def test_noise_is_not_called_good_and_a_real_fit_is():
    assert not any(good for good, _ in outcomes(made_tables.noise, range(40), {}))
    real = [good for good, true in outcomes(made_tables.signal, range(30), {}) if true > 0.8]
    assert len(real) >= 10
    assert np.mean(real) >= 0.85


@pytest.mark.parametrize("name", ["noise", "second_output", "replicates"])
@pytest.mark.parametrize(
    "settings",
    [
        *({"seed": seed} for seed in (4, 5, 12)),
        *({"method": method} for method in ("scg", "br", "varpro")),
        *({"split": split} for split in (Split(0, 0), Split(folds=3), Split(mode="groups"))),
    ],
)
def test_a_table_that_proves_nothing_is_never_good(name, settings):
    assert judged(case(name, **settings))[1].level == "warning"


def test_the_output_that_is_noise_is_named_and_no_remedy_is_promised():
    found = verdict(train(case("second_output")))
    assert "predicts small no better than its mean" in found.sentence
    assert found.remedy is None


def test_repeats_are_named_and_keeping_them_together_shows_the_truth():
    found = verdict(train(case("replicates")))
    assert found.cause == "repeated"
    assert judged(found.remedy.study)[1].cause in ("weak", "overfitting")
    x = np.repeat(np.linspace(0, 3, 30), 4)[:, None]
    real = Study(problem_of(x, np.sin(x) + np.random.default_rng(0).normal(0, 0.02, x.shape)))
    found = verdict(train(real))
    assert found.cause == "repeated"
    assert judged(found.remedy.study)[1].cause == "good"


def test_nine_rows_are_too_few_and_are_not_told_to_take_more_neurons():
    x = np.arange(9.0)[:, None]
    for seed in range(5):
        found = verdict(train(Study(problem_of(x, x**2), seed=seed)))
        assert (found.cause, found.remedy) == ("unproven", None)
        assert "more rows" in found.sentence


def test_a_small_table_is_not_blamed_for_what_a_line_would_find():
    found = list(small_tables(range(30)))
    assert len(found) >= 10
    assert not any(map(blames_the_data, found))
    assert sum(each.remedy is not None for each in found) >= 0.75 * len(found)


def test_few_rows_of_noise_lead_to_the_search_and_many_to_other_inputs():
    random = np.random.default_rng(3)
    x, y = random.normal(size=(600, 4)), random.normal(size=600)
    assert "(--auto)" in verdict(train(Study(problem_of(x[:40], y[:40])))).sentence
    assert "no sign that these inputs" in verdict(train(Study(problem_of(x, y)))).sentence


def test_a_tiny_training_error_is_no_overfitting():
    x = np.random.default_rng(1).uniform(-1, 1, (100, 4))
    run = train(Study(problem_of(x, x[:, 0] * x[:, 1] + np.abs(x[:, 2])), stopping=Stopping(60)))
    assert run.scores["test"].mse > 4 * run.scores["train"].mse
    assert verdict(run).cause == "good"


def test_a_linear_truth_is_a_good_fit():
    random = np.random.default_rng(1)
    x = random.uniform(-1, 1, (150, 2))
    run = train(Study(problem_of(x, x @ [3, -2] + random.normal(0, 0.3, 150))))
    assert verdict(run).cause == "good"


@pytest.mark.parametrize(
    ("table", "settings", "label"),
    [
        (dwarfed(1), {}, "Weight outputs equally"),
        (waves(2), {"network": Architecture((2,))}, "Train with 10 neurons"),
        (waves(2), {"stopping": Stopping(epochs=0)}, "Train to the end"),
        (
            waves(2),
            {"split": Split(0, 70), "network": Architecture((30,)), "stopping": Stopping(60)},
            "Train with regularisation",
        ),
    ],
    ids=["dwarfed", "too few neurons", "cut short", "overfitted"],
)
def test_a_remedy_lowers_the_error_on_fresh_rows(table, settings, label):
    run = train(Study(table.problem, **settings))
    remedy = verdict(run).remedy
    assert remedy.label.startswith(label)
    again = train(replace(remedy.study, stopping=replace(remedy.study.stopping, epochs=40)))
    assert table.true_r_squared(again) > table.true_r_squared(run) + 0.2


def test_the_baselines_are_made_from_the_training_rows_alone():
    run = train(noisy_study())
    a, b, y = noisy_columns().values()
    design, training, test = np.column_stack([a, b, a * 0 + 1]), run.subsets == 0, run.subsets == 2
    line = design @ np.linalg.lstsq(design[training], y[training], rcond=None)[0]
    errors = baseline_errors(run)
    assert errors["linear"]["test"] == pytest.approx(np.mean((y - line)[test] ** 2))
    assert errors["mean"]["test"] == pytest.approx(np.mean((y[test] - y[training].mean()) ** 2))


def test_an_output_that_is_mostly_missing_or_constant_gets_a_verdict_too():
    x = np.linspace(0, 3, 80)
    rare = np.where(np.arange(80) % 40, np.nan, x)
    study = Study(problem_of(x[:, None], np.column_stack([np.sin(x), rare])), stopping=BRIEF)
    assert verdict(train(study)).cause == "unproven"
    constant = problem_of(x[:, None], np.column_stack([1e-9 * np.sin(x), x * 0 + 7]))
    assert verdict(train(replace(study, problem=constant))).cause == "good"


def verdict_on(**columns):
    table = Table("made", tuple(Column(name, values * 1.0) for name, values in columns.items()))
    *inputs, target = columns
    return verdict(train(Study(TableProblem(table, tuple(inputs), (target,)))))


def test_repeats_are_known_beside_their_numbers_but_a_day_that_matters_is_an_input():
    chance = np.random.default_rng(5)
    a, b, level = np.repeat(chance.uniform(-1, 1, (3, 15)), 6, axis=1)
    six, noise = np.tile(np.arange(1, 7), 15), chance.normal(0, 0.01, 90)
    found = verdict_on(no=np.arange(90), rep=six, a=a, b=b, y=level + noise)
    assert found.cause == "repeated"
    assert "leave no and rep out of the inputs" in found.sentence
    assert verdict_on(day=six, a=a, b=b, y=a * b + six / 10 + noise).cause == "good"


def test_wild_targets_are_named_instead_of_blaming_the_inputs():
    assert "12 extreme targets (-200 " in verdict(train(case("missing_code"))).sentence
    assert "extreme" not in verdict(train(case("noise"))).sentence


@pytest.mark.parametrize(("effect", "cause"), [(3, "good"), (0, "weak")])
def test_categories_that_are_all_trained_on_leave_no_new_input_to_prove(effect, cause):
    chance = np.random.default_rng(6)
    sex, arm = chance.integers(0, (2, 3), (120, 2)).T.astype(float)
    inputs = Column("sex", sex, "text", ("F", "M")), Column("arm", arm, "text", ("a", "b", "c"))
    y = Column("y", effect * (sex + arm) + chance.normal(size=120))
    problem = TableProblem(Table("trial", (*inputs, y)), ("sex", "arm"), ("y",))
    assert verdict(train(Study(problem))).cause == cause
