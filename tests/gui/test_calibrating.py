"""Fit to data, and fractional orders, in the window."""

import numpy as np
import pytest
from pypdf import PdfReader

from gui.calibrating.dialog import CalibrationDialog
from tests.gui.driving import (
    choose,
    click,
    import_dialog,
    open_example,
    paste_into,
    settle,
    train,
    type_into,
    wait_until,
)


def fit_to_data(window):
    window.go_to_step(0)
    click(window.workspace.wizard.step.fit)
    settle(window)
    (dialog,) = [found for found in window.findChildren(CalibrationDialog) if found.isVisible()]
    return dialog


def estimates(dialog):
    click(dialog.estimate)
    settle(dialog.parentWidget().window())
    return {row[0]: row[1] for row in dialog.results.estimates.sheet.rows}


def test_from_a_table_of_dated_new_cases_to_a_trained_case(window, wizard, dialogs, tmp_path):
    susceptible = window.document.study.problem.reference(np.arange(60.0)).whole()[:, 0]
    days = np.datetime64("2024-03-01") + np.arange(60)
    new = -np.diff(susceptible, prepend=999)
    lines = [f"{day},{count}" for day, count in zip(days, new, strict=True)]
    (tmp_path / "cases.csv").write_text("\n".join(["Date,New cases", *lines]))
    dialog = fit_to_data(window)
    dialogs.answer(tmp_path / "cases.csv")
    click(dialog.choose)
    click(import_dialog(window).take)
    click(dialog.estimate)
    settle(window)
    assert "which column observes" in dialog.fault.text()

    quantity, kind = dialog.form.observers["New cases"]
    quantity.setCurrentText("S")
    kind.setCurrentText("its decrease")
    tick, guess, _, _ = dialog.form.unknowns["beta"]
    click(tick)
    type_into(guess, 0.9)
    assert estimates(dialog) == pytest.approx({"beta": 0.3, "R0": 3})
    assert "beta = 0.9" in dialog.calibration.problem.text
    click(dialog.use)
    window.activateWindow()
    assert train(window).study.case == "fitted"
    assert window.document.shown.predict([30.0])[0, 0] == pytest.approx(susceptible[30], rel=1e-2)

    dialogs.answer(tmp_path / "report.pdf")
    choose(window, "File", "Report…")
    pages = PdfReader(tmp_path / "report.pdf").pages
    assert any("Fit to cases.csv" in page.extract_text() for page in pages)


def test_a_calibration_reopens_with_the_session(window, dialogs, tmp_path):
    open_example(window, "boarding-school")
    dialog = fit_to_data(window)
    before = estimates(dialog)
    assert before == pytest.approx({"beta": 1.66923, "gamma": 0.44345, "R0": 3.7642}, abs=5e-5)
    band = dialog.calibration.fitted[0].curve
    type_into(dialog.form.unknowns["gamma"][3], 2)
    assert "has changed" in dialog.words.text()
    dialog.reject()
    dialogs.answer(tmp_path / "school.h5")
    choose(window, "File", "Save")
    choose(window, "File", "New session")
    choose(window, "File", "Open recent", "school.h5")
    dialog = fit_to_data(window)
    assert {row[0]: row[1] for row in dialog.results.estimates.sheet.rows} == before
    np.testing.assert_array_equal(dialog.calibration.fitted[0].curve, band)
    assert dialog.form.unknowns["gamma"][3].get() == 2


def test_stop_keeps_the_best_so_far(window):
    open_example(window, "boarding-school")
    dialog = fit_to_data(window)
    type_into(dialog.form.starts, 200)
    click(dialog.estimate)
    wait_until(lambda: dialog.progress.value() > 0)
    assert estimates(dialog)["beta"] == pytest.approx(1.67, abs=0.01)
    assert "stopped early" in dialog.results.warning.text()


def test_the_order_has_a_slider_up_to_one_and_bars_calibration_below_it(window, dialogs):
    open_example(window, "covid-seqir-fractional")
    step = window.workspace.wizard.step
    dialogs.answer("OK")
    click(step.fit)
    assert "does not apply to a fractional-order model" in dialogs.asked[-1]
    slider = step.model.parameters.sliders["α"]
    slider.setValue(slider.maximum())
    settle(window)
    assert window.document.study.model.orders == (1,) * 6


def test_a_typed_model_that_turns_fractional_takes_a_method_that_applies(window):
    window.sources.equations()
    settle(window)
    editor = window.workspace.wizard.step.model.editor
    paste_into(editor, "D^0.8 y = -y\ny(0) = 1\nt = 0 .. 2")
    assert train(window, epochs=3).study.method == "varpro"
