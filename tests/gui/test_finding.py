"""Find the best network and Best inputs, in the window."""

from dataclasses import replace

import numpy as np
import pytest

from engine.methods.choice import Candidate, Member
from engine.storage.goal import Goal
from gui.widgets.controls import Choice
from tests.gui.driving import choose, click, click_tab, go_to, settle, take_import, type_into


@pytest.fixture
def table(window, tmp_path):
    x = np.linspace(0, 10, 40)
    np.savetxt(tmp_path / "t.csv", np.c_[x, 3 * x + 1], delimiter=",", header="x,y", comments="")
    window.sources.open(tmp_path / "t.csv")
    take_import(window)


def test_the_choice_and_the_goal_are_saved(window, table, dialogs, tmp_path):
    step = go_to(window, "train")
    click(step.find_best)
    settle(window)
    assert "a linear network with no weight decay was chosen" in step.stop_reason.text()
    use = go_to(window, "use")
    click_tab(use.tabs, use.best)
    use.best.aim.setCurrentIndex(2)
    type_into(use.best.value, "13")
    settle(window)
    assert use.best.exhibit.panels[0].title == "x = 4"
    dialogs.answer(tmp_path / "s.h5", tmp_path / "s.h5")
    for entry in ("Save", "New session", "Open…"):
        choose(window, "File", entry)
    assert window.document.usage.goal == Goal("hit", value="13")
    assert window.document.runs[0].study.choice.rows == 34


def test_an_average_is_on_offer_once_it_is_loaded(window, table):
    step = go_to(window, "train")
    methods = step.findChild(Choice, "method")
    assert not methods.offers("average")
    members = tuple(Member(Candidate("decay", (n,), "tanh", 0.1), 0.5) for n in (2, 3))
    window.document.edit(replace(window.document.study, method="average", members=members))
    assert methods.get() == "average"
    click(window.workspace.wizard.train_button)
    settle(window)
    assert window.document.runs[0].network.sizes == (1, 5, 1)


def test_stop_ends_the_search_without_a_run(window, table):
    step = go_to(window, "train")
    step.find_best.click()
    assert not step.find_best.isEnabled()
    window.workspace.wizard.train_button.click()
    settle(window)
    assert step.find_best.isEnabled()
    assert not window.document.runs
