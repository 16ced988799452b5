"""Find the best network, and the method decay."""

from dataclasses import replace

import numpy as np
import pytest

from engine.analysis.methods_paragraph import of_run
from engine.analysis.verdict.tables import table_verdict
from engine.analysis.view import Request
from engine.data.splitting import Split
from engine.data.table import Column, Table
from engine.errors import Cancelled, InputError
from engine.methods.choice import Candidate
from engine.methods.setup import Architecture
from engine.methods.start import draw_start
from engine.problems.table import TableProblem
from engine.storage.session import Session
from engine.storage.session_reading import open_session
from engine.storage.session_writing import save_session
from engine.training import auto
from engine.training.folding import folding
from engine.training.loop import train
from engine.training.study import Study

RANDOM = np.random.default_rng(0)
X, NOISE = np.linspace(0, 1, 60), RANDOM.normal(size=60)
WAVE = np.sin(6 * X) + 0.05 * NOISE


def study_of(y, **settings):
    table = Table("made", (Column("x", X), Column("g", np.arange(60.0) // 5), Column("y", y)))
    return Study(TableProblem(table, ("x",), ("y",)), seed=3, **settings)


def subsets(study):
    return draw_start(study, study.problem.samples).subsets


@pytest.fixture(autouse=True)
def short_search(monkeypatch):
    monkeypatch.setattr(auto, "LINEAR_DECAYS", (0.0,))
    monkeypatch.setattr(auto, "DECAYS", (0.01,))
    monkeypatch.setattr(auto, "_BUDGET", 3e9)
    monkeypatch.setattr(auto, "SMOOTH_NEURONS", 16)


def test_a_linear_network_without_decay_is_least_squares_in_any_units():
    y = 1e-7 * (2 * X + NOISE)
    run = train(study_of(y, method="decay", decay=0.0, network=Architecture((1,), "linear")))
    line = np.polyfit(X[run.subsets == 0], y[run.subsets == 0], 1)
    np.testing.assert_allclose(run.outputs[:, 0], np.polyval(line, X), atol=1e-10)
    assert run.at("test") == pytest.approx(run.scores["test"].mse, rel=1e-9, abs=0)


def test_a_high_decay_leaves_the_training_mean():
    run = train(study_of(WAVE + 9, method="decay", decay=1e4))
    np.testing.assert_allclose(run.outputs, (WAVE + 9)[run.subsets == 0].mean(), atol=1e-3)


def test_it_follows_a_curve_and_is_saved_with_its_choice(tmp_path):
    run = train(auto.choose(study_of(WAVE)))
    assert run.scores["test"].mse < 0.1**2
    save_session(Session((run,)), tmp_path / "s.h5")
    opened = open_session(tmp_path / "s.h5").run()
    assert opened.study == run.study
    assert "was chosen by 10-fold cross-validation on 51 rows" in str(of_run(Request(opened)))
    np.testing.assert_array_equal(train(opened.study.editable()).outputs, run.outputs)


@pytest.mark.parametrize("mode", ["random", "blocks", "interleaved", "groups"])
def test_the_test_rows_are_those_of_a_plain_run_and_have_no_say(mode):
    split = Split(mode=mode, group_by="g" if mode == "groups" else None)
    tested = subsets(study_of(WAVE, split=split)) == 2
    chosen, spoilt = (auto.choose(study_of(y, split=split)) for y in (WAVE, WAVE + 50 * tested))
    np.testing.assert_array_equal(subsets(chosen) == 2, tested)
    assert chosen.choice == spoilt.choice


def test_folds_keep_groups_whole_and_blocks_in_order():
    for fold in folding(study_of(WAVE, split=Split(mode="blocks"))).folds:
        assert fold.study.problem.samples.inputs.max() < fold.inputs.min()
    for fold in folding(study_of(WAVE, split=Split(mode="groups", group_by="g"))).folds:
        groups = np.rint(59 * fold.study.problem.samples.inputs[:, 0]) // 5
        assert not np.isin(np.rint(59 * fold.inputs) // 5, groups).any()


def test_stop_ends_the_search_and_too_few_rows_are_refused():
    stages = []

    def checkpoint():
        if len(stages) > 2:
            raise Cancelled

    with pytest.raises(Cancelled):
        auto.choose(study_of(WAVE), checkpoint, stages.append)
    with pytest.raises(InputError, match="Only 3 rows"):
        auto.choose(replace(study_of(WAVE), split=Split(0, 95)))


def test_the_best_of_each_kind_shares_by_its_error_within_one_activation():
    line, worse = (Candidate("decay", (1,), "linear", decay) for decay in (0.0, 1.0))
    smooth, bent = (Candidate("ard", (64,), name) for name in ("tanh", "relu"))
    poor = Candidate("additive", (48,), "tanh")
    errors = {worse: 2.1, line: 2.0, smooth: 1.0, bent: 1.1, poor: 4.0}
    # On 16 rows the weights are the MSE to the power -2: 1/4, 1, and a negligible 1/16.
    assert auto.shares_by_error(errors, 16) == pytest.approx({smooth: 0.8, line: 0.2})
    assert list(auto.shares_by_error(errors | {bent: 0.9}, 16)) == [bent, line]
    assert auto.shares_by_error(errors | {line: 0.0}, 16) == {line: 1.0}
    near = auto.shares_by_error({smooth: 1.0, line: 2**0.2}, 10**6)  # the power stops at -5
    assert near == pytest.approx({smooth: 2 / 3, line: 1 / 3})


def test_near_equals_are_averaged_and_saved_as_one_run(tmp_path):
    run = train(auto.choose(study_of(X + 0.1 * NOISE)))
    assert run.study.method == "average" and "an average of" in run.study.choice.sentence()
    assert run.network.sizes[1:-1] == run.study.choice.chosen.candidate.neurons
    np.testing.assert_allclose(run.outputs[:, 0], X, atol=0.1)
    save_session(Session((run,)), tmp_path / "s.h5")
    opened = open_session(tmp_path / "s.h5").run().study
    assert opened == run.study
    np.testing.assert_array_equal(train(opened.editable()).outputs, run.outputs)


@pytest.mark.parametrize("y", [1e-9 * (3 * X + 1), 0 * X + 2])
def test_an_exact_line_ends_the_search(y):
    (only,) = auto.choose(study_of(y)).choice.trials
    assert only.candidate == Candidate("decay", (1,), "linear", 0.0)


def test_a_weak_winner_is_not_sent_back_to_the_methods_that_lost():
    run = train(auto.choose(study_of(X + 0.6 * NOISE)))
    verdict = table_verdict(run, [run])
    assert "no other candidate did clearly better" in verdict.sentence and verdict.remedy is None


def test_relu_seeks_its_own_decay_and_size(monkeypatch):
    monkeypatch.setattr(auto, "DECAYS", (1.0, 0.1, 0.01, 0.001))
    search = auto._Search(study_of(WAVE), folding(study_of(WAVE)), None, None)
    for one in search.candidates():  # tanh does best at the highest decay, ReLU at the lowest
        decay = one.decay or 1.0
        search._errors[one] = np.array([decay if one.activation == "relu" else 1 / decay])
    tried = [(*c.neurons, c.decay) for c in search._errors if c.activation == "relu" and c.decay]
    assert tried == [(20, 1.0), (20, 0.1), (20, 0.01), (20, 0.001), (5, 0.001)]
