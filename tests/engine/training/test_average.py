"""The method average, against its members trained one by one."""

from dataclasses import replace

import numpy as np
import pytest

from engine import InputError, Study, TableProblem, train
from engine.analysis.methods_paragraph import of_run
from engine.analysis.view import Request
from engine.errors import Cancelled
from engine.methods.choice import Candidate, Member
from engine.methods.setup import Architecture
from engine.storage.study_file import read_study, study_text
from tests.engine.studies import table_of

A, B, NOISE = np.random.default_rng(0).normal(size=(3, 40))
COLUMNS = {"a": 1e3 * A, "b": B, "y": np.sin(A) + B + NOISE / 9, "z": 50 + A * B, "w": A - B}
LINE = Candidate("decay", (1,), "linear", 0.3)


def study_of(*members, targets=("y",)):
    problem = TableProblem(table_of(**COLUMNS), ("a", "b"), targets)
    return Study(problem, method="average", members=members, seed=2)


def mixed(activation, **settings):
    return study_of(
        Member(Candidate("decay", (3,), activation, 0.1), 0.5),
        Member(LINE, 0.3),
        Member(Candidate("additive", (6,), activation), 0.2),
        **settings,
    )


@pytest.mark.parametrize(
    ("activation", "targets", "neurons"),
    [("tanh", ("y",), 10), ("relu", ("y", "z", "w"), 13), ("linear", ("y", "z"), 2)],
)
def test_one_layer_gives_the_weighted_mean_of_the_members(activation, targets, neurons):
    run = train(mixed(activation, targets=targets))
    parts = [(m.share, train(run.study.trying(m.candidate))) for m in run.study.members]
    fresh = np.random.default_rng(1).normal(size=(50, 2)) * [1e3, 1]
    mean = sum(share * part.predict(fresh) for share, part in parts)
    np.testing.assert_allclose(run.predict(fresh), mean, atol=1e-5)
    assert run.network.sizes == (2, neurons, len(targets))
    assert all(np.array_equal(part.subsets, run.subsets) for _, part in parts)
    assert run.at("test") == pytest.approx(run.scores["test"].mse)


def test_its_study_file_repeats_it_and_its_paragraph_names_the_members(tmp_path):
    run = train(mixed("tanh"))
    (tmp_path / "s.toml").write_text(study_text(run.study), encoding="utf-8")
    np.testing.assert_array_equal(train(read_study(tmp_path / "s.toml")).outputs, run.outputs)
    assert "3 tanh neurons with a weight decay of 0.1 (share 0.5)" in str(of_run(Request(run)))


def test_another_method_in_its_place_has_its_own_rules():
    loaded = train(mixed("tanh")).study.editable()
    assert replace(loaded, method="lm").rules.epochs == 1000


def test_stop_keeps_the_members_that_are_trained():
    study, calls = replace(mixed("tanh"), split_as=Architecture()), []
    train(replace(study, members=study.members[:1]), lambda: calls.append(1))
    left = iter(range(len(calls) + 2))

    def checkpoint():
        if next(left, None) is None:
            raise Cancelled

    run = train(study, checkpoint)
    first = train(run.study.trying(study.members[0].candidate))
    np.testing.assert_allclose(run.outputs, first.outputs, atol=1e-9)
    assert "after 1 of the networks" in str(of_run(Request(run)))


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ((), "--auto"),
        ((Member(LINE, 0.0),), "share above 0"),
        ((Member(LINE, 0.5), Member(Candidate("lm", (3,), "tanh"), 0.5)), "Member 2"),
        ((*mixed("tanh").members, *mixed("relu").members), "all be tanh, or all relu"),
        ((Member(replace(LINE, decay=-1.0), 1.0),), "weight decay must"),
    ],
)
def test_members_that_make_no_average_are_refused(members, words):
    with pytest.raises(InputError, match=words):
        train(study_of(*members))
