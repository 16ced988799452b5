"""The paragraph of methods: it holds every setting, and users' names stay text in it."""

from dataclasses import fields, is_dataclass, replace
from functools import cache

import numpy as np
import pytest
from markdown_it import MarkdownIt

from engine import ModelProblem, Observation, Plan, Unknown, calibrate
from engine.analysis.view import Request
from engine.data.splitting import Split
from engine.export.prose import methods_text
from engine.methods.catalogue import METHODS
from engine.methods.choice import Candidate, Choice, Trial
from engine.methods.setup import Architecture
from engine.optimizers.search import Search
from engine.problems.ranges import Range
from engine.problems.series import SeriesProblem
from engine.problems.table import TableProblem
from engine.sources.examples import examples
from engine.sources.loading import load_study
from engine.sources.matlab.opening import open_network
from engine.training.loop import train
from engine.training.study import Study
from engine.wording import exactly
from tests.engine.export.runs import needs
from tests.engine.export.test_networks import shell
from tests.engine.matlab_files import save_workspace
from tests.engine.ranged_runs import ranged_run
from tests.engine.studies import DECAY, decay_study, noisy_columns, noisy_study, table_of

SAGGING = "y'' = k\nk = 2\ny(0) = 0\ny(1) = 1\nx = 0 .. 1"
NAMES = (r"\input{x} 50% & $a_1$", "*b* [c](d) <i>e</i> `f` ~~g~~ &amp; 1e-07", "#y^2 Жук")

# For each setting of a study, another value. Those of its problem are further down.
OTHERS = {
    "split.validation": 15.001, "split.test": 15.001, "split.mode": "blocks", "split.folds": 4,
    "network.neurons": (7,), "network.activation": "logsig", "network.start": "uniform",
    "network.transfers": ("tanh", "logsig"), "stopping.epochs": 77, "stopping.goal": 1.2345678e-9,
    "stopping.min_grad": 3e-5, "stopping.max_fail": 4, "stopping.max_mu": 1e7,
    "stopping.seconds": 90.0, "equal_weighting": True, "seed": 5, "search.points": 13,
    "search.population": 9, "search.generations": 7, "search.stall": 3, "search.bound": 12.0,
    "tolerance": 1.0000001e-8, "decay": 1.0000001,
}  # fmt: skip
WITH_SAMPLES = {
    "split_as": Architecture((3,)),
    "choice": Choice((Trial(Candidate("lm", (4,), "tanh"), 0.5),), 50, "5-fold cross-validation"),
}
TESTED_APART = {
    "problem",
    "method",
    "split.fold",
    "split.group_by",
    "origin",
    "origin_subsets",
    "members",
}
WITHOUT_MU = {"scg", "ard", "additive"}  # their optimizers never read the limit


def words(outcome, *runs):
    return methods_text(Request(outcome, runs), "markdown")


def changed(settings, path, value):
    name, _, rest = path.partition(".")
    inner = changed(getattr(settings, name), rest, value) if rest else value
    return replace(settings, **{name: inner})


@cache
def run_by(method):
    if method == "ranges":
        return ranged_run()
    study = decay_study("adaptive" if method == "boundary" else method, epochs=2)
    if method == "boundary":
        study = replace(study, problem=ModelProblem(SAGGING))
    return train(replace(study, search=Search(5, 6, 2)))


@cache
def table_run():
    columns = noisy_columns() | {"c": np.arange(60) % 6, "z": np.arange(60) + 1}
    problem = TableProblem(table_of(**columns), ("a", "b"), ("y",))
    return train(replace(noisy_study(epochs=2), problem=problem))


@cache
def series_run():
    values = 10 + np.random.default_rng(0).normal(size=(3, 60))
    table = table_of(day=np.arange(60), y=values[0], x=values[1], z=values[2])
    study = replace(noisy_study(epochs=2), split=Split(mode="blocks"))
    return train(replace(study, problem=SeriesProblem(table, "y", "day", lags="1-2")))


@cache
def fit():
    table = table_of(day=[0, 1, 2, 3, 4], seen=[2.1, 1.2, 0.7, 0.5, 0.2], other=[1, 1, 1, 1, 1])
    plan = Plan(table, "day", (Observation("x", "seen"),), (Unknown("k"),), starts=1, forecast=2)
    return calibrate(ModelProblem(DECAY), plan)


def test_every_setting_of_a_study_is_tried():
    study = noisy_study()
    paths = set()
    for entry in fields(study):
        value = getattr(study, entry.name)
        nested = is_dataclass(value) and entry.name != "problem"
        paths |= {f"{entry.name}.{f.name}" for f in fields(value)} if nested else {entry.name}
    assert paths - {"title"} == {*OTHERS, *WITH_SAMPLES, *TESTED_APART}


@pytest.mark.parametrize("method", [*METHODS, "ranges", "boundary"])
def test_a_change_of_any_setting_that_has_a_say_changes_the_paragraph(method):
    run = run_by(method)
    others = {path: value for path, value in OTHERS.items() if run.study.uses(path)}
    others |= WITH_SAMPLES if run.study.algorithm.from_samples else {}
    if method in WITHOUT_MU:
        del others["stopping.max_mu"]
    others["problem.text"] = run.study.problem.text.replace("(0) = ", "(0) = 1e-9 + ")
    if method != "boundary":
        others["problem.solver"] = "stiff"
    # The history stays the same, so that only the setting itself can show.
    unsaid = [
        path
        for path, value in others.items()
        if words(replace(run, study=changed(run.study, path, value))) == words(run)
    ]
    assert not unsaid


def test_the_methods_all_read_differently_with_one_history():
    run = run_by("ga-asa")
    for names, one in ((["ga-asa", "ga-sqp", "pso-asa", "pso-sqp"], run), (None, run_by("lm"))):
        names = names or [name for name, method in METHODS.items() if method.from_samples]
        found = {words(replace(one, study=replace(one.study, method=name))) for name in names}
        assert len(found) == len(names)


@pytest.mark.parametrize(
    ("make", "others"),
    [
        (table_run, {"inputs": ("b", "a"), "targets": ("z",), "log": ("b",)}),
        (ranged_run, {"ranges": (Range("a", 1, 3.0000001), Range("b", 0, 2))}),
        (
            series_run,
            {"target": "z", "time": "", "inputs": ("x",), "lags": "auto", "held_back": 16},
        ),
    ],
)
def test_so_does_a_change_of_the_problem(make, others):
    run = make()
    problem = run.study.problem
    apart = {"table", "text", "case", "solver", "stored", "fill_gaps"}  # filled values are counted
    apart.add("outbreaks")  # an exponential form is told where it is taken
    assert {entry.name for entry in fields(problem)} - apart == set(others)
    if problem.data:
        others |= {"table.name": "other.csv", "table.part": "cells B3:F40"}
    for path, value in others.items():
        study = changed(run.study, f"problem.{path}", value)
        samples = run.samples if problem.ranged else study.problem.samples
        assert words(replace(run, study=study, samples=samples)) != words(run), path


def test_folds_and_groups_are_told_apart():
    run = table_run()
    splits = [Split(folds=4, fold=k) for k in (1, 2)]
    splits += [Split(mode="groups", group_by=name) for name in (None, "c", "z")]
    assert len({words(replace(run, study=replace(run.study, split=s))) for s in splits}) == 5


def test_a_change_of_any_setting_of_a_fit_changes_its_paragraph():
    found = replace(fit(), dispersion=3.0)
    seen = Observation("x", "seen")
    others = {
        "table": [replace(found.plan.table, part="rows 1 to 5")], "time": ["other"],
        "observations": [(replace(seen, **{name: value}),) for name, value in (
            ("quantity", "k"), ("column", "other"), ("kind", "decrease"), ("share", 0.5),
            ("fit_share", True))],
        "unknowns": [(Unknown("k", 0.1),), (Unknown("k", None, 3),)], "first_time": [1.0],
        "residuals": ["sqrt"], "starts": [3], "seed": [1], "forecast": [3.0], "hold_back": [1],
        "errors": ["poisson", "negative-binomial"], "over_time": ["k"], "weekdays": [True],
        "where": [("other", "1")],
    }  # fmt: skip
    assert {entry.name for entry in fields(Plan)} == {*others, "span"}
    for name, values in others.items():
        for value in values:
            assert words(changed(found, f"plan.{name}", value)) != words(found), (name, value)
    changes = changed(found, "plan.observations", (replace(seen, kind="decrease"),))
    assert words(changed(changes, "plan.span", 2.0)) != words(changes)
    assert "$k = 2$" in words(changed(found, "problem.case", "fast"))


def test_values_stand_as_typed_and_long_lists_in_full():
    text = (
        "x' = -k x + interp(t, [0, 1, 2, 3, 4, 5, 6, 7], [1, 2, 3, 44, 55, 6, 7, 8])\nk = 1/14\n"
        "x(0) = 2\nat t = 1, 2, 3, 3.5, 4, 5, 6: x = x + 1\nt = 0 .. 7"
    )
    found = words(Study(ModelProblem(text)))
    assert all(part in found for part in (r"\frac{1}{14}", "44, 55", "3.5, 4", "t = 0 to 7"))


def test_seeds_and_cases_are_given_with_what_differs():
    study = replace(
        decay_study(epochs=2), problem=ModelProblem(f"{DECAY}[slow]\nk = 0.1\n[odd]\nk=3")
    )
    runs = [train(replace(study.with_case("fast"), seed=seed)) for seed in (0, 1, 5)]
    runs += [train(study.with_case("slow")), train(replace(study.with_case("odd"), method="br"))]
    found = words(runs[0], *runs)
    assert "All cases had $x(0) = 2$ and t = 0 to 4 step 0.1." in found
    assert "“fast” had $k = 2$. The case “slow” had $k = 0.1$." in found
    assert "3 times, with the seeds 0, 1 and 5;" in found
    assert "“slow” was trained alike, with the seed 0." in found
    assert "Bayesian regularisation" in found.partition("“odd” was trained otherwise")[2]


def test_continued_training_names_its_start_and_its_division(tmp_path):
    save_workspace(tmp_path / "net.mat")
    opened = open_network(tmp_path / "net.mat")
    run = train(changed(opened.further(), "stopping.epochs", 1))
    assert "was trained in MATLAB by trainlm" in words(opened)
    assert "in net.mat, had been trained in MATLAB" in words(run, opened, run)
    assert "kept the earlier network's division" in words(run)
    for path in ("origin", "origin_subsets"):
        assert words(replace(run, study=changed(run.study, path, None))) != words(run)
    assert words(replace(run, study=changed(run.study, "origin", run.network))) != words(run)


@cache
def oddly_named():
    table = table_of(**dict(zip(NAMES, noisy_columns().values(), strict=True)))
    return train(replace(noisy_study(epochs=1), problem=TableProblem(table, NAMES[:2], NAMES[2:])))


def test_names_stay_text_in_markdown():
    _, inline, _ = MarkdownIt("commonmark").enable("strikethrough").parse(words(oddly_named()))
    (text,) = inline.children
    assert all(name in text.content for name in NAMES)


@needs("pdflatex")
def test_the_latex_of_every_kind_compiles(tmp_path):
    foreign = Study(
        ModelProblem("Ж' = -β_é*Ж\nβ_é = 1e-7\nЖ(0) = 1\nt = 0 .. 1\n[50% {a_b]\nЖ(0)=2")
    )
    outcomes = [
        *map(run_by, ("lm", "ga-asa", "adaptive", "ranges", "boundary")),
        series_run(),
        fit(),
    ]
    studies = [load_study(example.name) for example in examples()]
    outcomes += [oddly_named(), foreign.with_case("50% {a_b")]
    outcomes += [study for study in studies if study.problem.equations]
    body = "\n".join(methods_text(Request(outcome), "latex") for outcome in outcomes)
    assert r"\textbackslash{}input\{x\} 50\% \& \$a\_1\$" in body
    (tmp_path / "d.tex").write_text(
        f"\\documentclass{{article}}\\usepackage{{amsmath}}\\begin{{document}}\n{body}\\end{{document}}"
    )
    shell(tmp_path, "pdflatex", "-halt-on-error", "-interaction=nonstopmode", "d.tex")


def test_settings_are_written_to_be_typed_again():
    found = map(exactly, (0.25, 1e-7, -2.5e-10, 1e10, 1000, 1.2345678e-9))
    assert list(found) == ["0.25", "10⁻⁷", "−2.5 × 10⁻¹⁰", "10¹⁰", "1000", "1.2345678 × 10⁻⁹"]
