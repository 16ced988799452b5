"""The tabs that explain a model: they need no run, follow its values and go into the report."""

import math

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from scipy.optimize import brentq

from tests.gui.driving import (
    choose,
    click,
    click_tab,
    drawn,
    go_to,
    open_example,
    paste_into,
    settle,
    type_into,
)
from tests.gui.test_outcomes import report_text

MODEL_TABS = ["Preview", "Flows", "R0", "Equilibria", "What matters", "Values"]


def offered(window):
    tabs = window.workspace.results.tabs
    return [tabs.tabText(k) for k in range(tabs.count()) if tabs.isTabVisible(k)]


def opened(window, key):
    results = window.workspace.results
    click_tab(results.tabs, results.views[key])
    return results.views[key]


def facts(tab):
    return {title: float(value) for title, value in tab.digest.facts.values().items()}


def pick(tab, key, entry):
    control = tab.controls[key]
    assert control.isVisible()
    control.setCurrentIndex(control.findText(entry))
    control.activated.emit(control.currentIndex())
    settle(tab.window())


def test_the_tabs_follow_a_slider_and_a_typed_value(window, wizard):
    assert offered(window) == MODEL_TABS
    table, tab = wizard.step.model.parameters, opened(window, "r0")
    assert facts(tab) == {"R0": 3, "Effective number at the start": 2.997}
    assert r"frac{\beta}{\gamma}" in tab.exhibit.latex.replace(" ", "")
    assert tab.digest.formulas.isVisible()
    slider = table.sliders["beta"]
    for notch in range(slider.value(), slider.maximum() + 1, 20):
        slider.setValue(notch)
    settle(window)
    assert tab.isVisible() and facts(tab)["R0"] == 6

    tab = opened(window, "equilibria")
    type_into(table.fields["gamma"], "0.3")
    settle(window)
    left = brentq(lambda s: s - 999 * math.exp(-2 * (1 - s / 1000)), 1, 500)
    assert facts(tab)["Final size"] == pytest.approx(1000 - left, rel=1e-4)
    assert facts(tab)["Peak of I"] == pytest.approx(500 - 500 * math.log(999 / 500), rel=1e-4)
    assert ["Stability", "unstable"] in drawn(tab) and ["Eigenvalues", "0.3"] in drawn(tab)


@pytest.fixture
def sliders(window, monkeypatch):
    """Of SIR. They never count as resting, however slow the machine is."""
    monkeypatch.setattr("gui.steps.parameters.REST", 1000)
    open_example(window, "sir")
    return window.workspace.wizard.step.model.parameters.sliders


def drag(slider, notch):
    slider.setSliderDown(True)
    slider.setValue(notch)
    settle(slider.window())


def let_go(slider):
    slider.setSliderDown(False)
    settle(slider.window())


def test_a_drag_is_drawn_at_once_and_is_one_edit_when_it_ends(window, sliders):
    step, before = window.workspace.wizard.step, window.document.study
    drag(sliders["beta"], 200)
    peak = 1000 - 1000 / 6 * (1 + math.log(999 * 6 / 1000))
    assert step.figure.figure.panels[2].series[0].y.max() == pytest.approx(peak, rel=1e-3)
    assert facts(opened(window, "r0"))["R0"] == 6 and window.document.study is before
    assert step.model.parameters.fields["beta"].text() == "0.6"
    drag(sliders["beta"], 50)
    let_go(sliders["beta"])
    assert "beta = 0.15" in window.document.study.problem.text
    assert facts(opened(window, "r0"))["R0"] == 1.5
    window.document.undo()
    assert window.document.study == before


def test_a_drag_that_ends_where_it_began_leaves_nothing_behind(window, sliders):
    tab, before = opened(window, "r0"), window.document.study
    drag(sliders["gamma"], 200)
    drag(sliders["gamma"], 100)
    let_go(sliders["gamma"])
    assert window.document.study == before and window.document.trial is None
    assert facts(tab)["R0"] == 3


def test_a_drag_back_to_a_formula_keeps_it(window, sliders):
    type_into(window.workspace.wizard.step.model.parameters.fields["gamma"], "1/7")
    settle(window)
    drag(sliders["gamma"], 180)
    drag(sliders["gamma"], 101)
    let_go(sliders["gamma"])
    assert "gamma = 1/7" in window.document.study.problem.text and window.document.trial is None


def test_a_key_sees_the_drag_and_the_slider_follows_an_undo(window, sliders):
    before = window.document.study
    drag(sliders["beta"], 200)
    QTest.keyClick(sliders["beta"], Qt.Key.Key_F9)
    assert "beta = 0.6" in window.document.study.problem.text
    window.document.undo()
    settle(window)
    let_go(sliders["beta"])
    assert window.document.study == before and sliders["beta"].value() == 100


def test_rows_that_a_count_adds_wait_until_its_slider_is_let_go(window, sliders):
    text = "index i = 1 .. n\nx[i]' = -x[i]\nx[i](0) = 1\nn = 2\nt = 0 .. 1"
    window.document.set("problem.text", text)
    settle(window)
    table = window.workspace.wizard.step.model.parameters
    drag(slider := table.sliders["n"], 200)
    slider.commit()
    settle(window)
    assert table.sliders["n"] is slider and "n = 4" in window.document.study.problem.text
    slider.setSliderDown(False)
    settle(window)
    assert "x[4](0)" in table.sliders


def test_a_drag_of_what_only_the_text_can_change(window, sliders):
    drag(sliders["t until"], 50)
    curve = window.workspace.wizard.step.figure.figure.panels[1].series[0]
    assert curve.x[-1] == window.document.study.problem.model.end / 2
    let_go(sliders["t until"])


def test_what_matters_has_bars_a_fan_and_a_map(window, wizard):
    tab = opened(window, "matters")
    bars = tab.digest.figure.panels[0].panel
    heights = {
        bars.categories[int(x)]: y for s in bars.series for x, y in zip(s.x, s.y, strict=True)
    }
    assert (heights["beta"], heights["gamma"]) == pytest.approx((1, -1))

    pick(tab, "form", "One parameter")
    type_into(tab.controls["values"], "high")
    settle(window)
    assert "'high' is not a set" in tab.fault.text()
    type_into(tab.controls["values"], "0.05, 0.6")
    settle(window)
    names = [series.name for series in tab.digest.figure.panels[0].panel.series]
    assert names == ["beta = 0.05 (R0 0.5)", "0.3 (now, R0 3)", "0.6 (R0 6)"]
    assert not tab.fault.text()

    pick(tab, "form", "R0 over two")
    (line,) = [s for s in tab.digest.figure.panels[0].panel.series if s.name == "R0 = 1"]
    np.testing.assert_allclose(line.x, line.y, atol=1e-3)  # about a pixel


def test_chosen_infected_states_are_saved_and_reported(window, wizard, dialogs, tmp_path):
    tab = opened(window, "r0")
    ticks = tab.controls["infected"]
    assert ticks.ticked() == ("I",)
    ticks.boxes["R"].click()
    settle(window)
    assert "no R0" in tab.digest.lead.text() and "R0" not in facts(tab)  # no one leaves R
    dialogs.answer(tmp_path / "chosen.h5")
    choose(window, "File", "Save")
    report = " ".join(report_text(window, dialogs, tmp_path / "model.pdf").split())
    assert "chosen by the user: I, R" in report and "no R0" in report
    ticks.reset.trigger()
    settle(window)
    assert ticks.ticked() == ("I",) and facts(tab)["R0"] == 3

    dialogs.answer(tmp_path / "chosen.h5", "Don't save")
    choose(window, "File", "Open…")
    opened(window, "r0")
    assert ticks.ticked() == ("I", "R")


def test_a_reason_stands_in_place_of_a_number(window, wizard):
    tab, form = opened(window, "r0"), wizard.step.model
    form.tabs.setCurrentIndex(1)
    text = form.editor.toPlainText()
    paste_into(form.editor, text.replace("beta = 0.3", "beta = 0.3*(1 + sin(t))"))
    assert "no R0" in tab.digest.lead.text()
    assert not facts(tab) and not tab.digest.formulas.isVisible()
    paste_into(form.editor, text + "\nX' = (")
    assert "line" in tab.fault.text().lower() and not facts(tab)
    paste_into(form.editor, text)
    assert facts(tab)["R0"] == 3 and not tab.fault.text()


def test_the_problem_step_shows_the_model_and_the_others_the_run(window, run):
    assert "Fit" in offered(window) and "R0" not in offered(window)
    go_to(window, "problem")
    assert offered(window) == MODEL_TABS
    bar = window.workspace.results.tabs.tabBar()
    assert window.width() == 1366 and bar.sizeHint().width() <= bar.width()
    click(window.workspace.results.back)
    assert "Fit" in offered(window) and "R0" not in offered(window)


@pytest.mark.parametrize("name", ["lane-emden", "noisy-curve"])
def test_what_is_no_epidemic_has_none_of_them(window, name):
    open_example(window, name)
    assert not {"Flows", "R0", "Equilibria", "What matters"} & set(offered(window))


def test_the_menu_copies_the_formulas_and_saves_the_figures(window, wizard, dialogs, tmp_path):
    tab = opened(window, "r0")
    click(tab.export)
    menu = QApplication.activePopupWidget()
    actions = {action.text(): action for action in menu.actions()}
    actions["Copy the formulas as LaTeX"].trigger()
    assert "R_0 =" in QApplication.clipboard().text()
    dialogs.answer(tmp_path / "r0.csv")
    actions["Save the figures…"].trigger()
    menu.close()
    settle(window)
    assert "R0,3" in (tmp_path / "r0.csv").read_text("utf-8")
