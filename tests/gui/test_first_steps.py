"""What a new user meets with a first table, daily cases, or a network without its data."""

import numpy as np
import pytest
from PySide6.QtWidgets import QMenu, QScrollArea
from scipy.io import savemat

from engine.calibration.findings import warnings
from engine.data.first_roles import first_roles
from engine.readers.reading import Pasted, read
from gui.shell.start_page import Card
from tests.engine.matlab_files import as_object, made_network, samples
from tests.gui.driving import (
    button_named,
    choose,
    click,
    click_cell,
    fit,
    go_to,
    import_dialog,
    open_example,
    settle,
    take_import,
    train,
)


def on_offer(window):
    menus = window.menuBar().findChildren(QMenu)
    return {a.text().replace("&", "") for menu in menus for a in menu.actions() if a.isVisible()}


def test_the_start_page_needs_no_scrolling(window):
    assert window.start_page.findChild(QScrollArea).verticalScrollBar().maximum() == 0


@pytest.mark.parametrize(
    ("text", "roles"),
    [
        ("PatientID,x,y\n17,1,2\n5,3,4", (("x",), ("y",))),
        ("x,y,S. No.\n1,2,1\n5,4,2", (("x",), ("y",))),
        ("id,y\n1,2\n2,4", (("id",), ("y",))),
        ("Day,Acid,NO,y\n1,3,4,2\n2,4,9,4", (("Day", "Acid", "NO"), ("y",))),
        ("x,z,Number\n1,1,2\n5,3,40", (("x", "z"), ("Number",))),
    ],
)
def test_identifiers_have_no_role_at_first(text, roles):
    assert first_roles(read(Pasted(text)).table) == roles


def test_a_first_table_says_what_is_left_out_and_offers_only_what_suits_it(window):
    rows = [f"{k + 1},{k * 7 % 11},{'FM'[k % 2]},{k * 5 % 13}" for k in range(20)]
    window.sources.take_text("\n".join(["Patient ID,Age,Sex,BP", *rows]))
    said = import_dialog(window).fault.text()
    assert "BP from Age." in said and "label: Patient ID" in said and "tick it: Sex" in said
    take_import(window)
    assert not go_to(window, "problem").forecast.isVisible()
    of_models = {"Train all cases", "Save model as…"}
    assert not of_models & on_offer(window)
    window.sessions.new()
    open_example(window, "covid-seipahrf")
    assert of_models <= on_offer(window)


def test_a_forecast_says_that_its_population_is_a_placeholder(window):
    counts = np.random.RandomState(0).poisson(3 * np.exp(0.12 * np.arange(30)))
    rows = [f"{np.datetime64('2024-01-08') + k},{n}" for k, n in enumerate(counts)]
    window.sources.take_text("\n".join(["Date,Cases", *rows]))
    take_import(window)
    click(go_to(window, "problem").as_counts)
    settle(window)
    assert "N = 10,000 people at risk, which is only a placeholder" in warnings(fit(window))[-1]
    window.document.edit(window.document.study.with_value("N", 80_000))
    settle(window)
    assert "placeholder" not in " ".join(warnings(fit(window)))


def test_a_network_without_data_trains_further_on_a_table(window, dialogs, tmp_path):
    savemat(tmp_path / "n.mat", {"net": as_object(made_network(*samples())[0])})
    dialogs.answer(tmp_path / "n.mat", tmp_path / "d.csv")
    cards = window.start_page.findChildren(Card)
    click(next(card for card in cards if card.accessibleName() == "Open a MATLAB network"))
    settle(window)
    (opened,) = window.document.runs
    inputs = opened.samples.inputs
    table = np.hstack([inputs, opened.outputs + 0.5])
    names = ",".join("abcdef"[: table.shape[1]])
    np.savetxt(tmp_path / "d.csv", table, delimiter=",", header=names, comments="")
    click(button_named(window, "Open its data…"))
    dialog = import_dialog(window)
    click_cell(dialog.roles, 0, 2)
    assert "takes 2 inputs" in dialog.fault.text() and not dialog.take.isEnabled()
    click_cell(dialog.roles, 0, 2)
    take_import(window)
    further = train(window, epochs=3)
    assert further.history["train"][0] == pytest.approx(0.25)
    assert further.history["train"][-1] < 0.25
    dialogs.answer(tmp_path / "s.h5", tmp_path / "s.h5")
    choose(window, "File", "Save")
    choose(window, "File", "Open…")
    assert "MATLAB's weights" in window.document.runs[1].provenance


def test_one_column_opens_as_a_series(window):
    window.sources.take_text("\n".join(["Cases", *(str(20 + k + k * 7 % 5) for k in range(30))]))
    take_import(window)
    assert window.workspace.wizard.step.title == "Series"
    assert train(window, epochs=3) is not None


def test_a_gap_among_quarters_is_named_with_no_flag_of_the_command_line(window):
    rows = [f"{2010 + k // 4} Q{k % 4 + 1},{k % 3},{k + k * 7 % 5}" for k in range(30) if k != 9]
    window.sources.take_text("\n".join(["Period,x,Cases", *rows]))
    take_import(window)
    click(button_named(window, "Forecast a series"))
    settle(window)
    step = window.workspace.wizard.step
    assert step.time.currentText() == "Period"
    assert "gap at 2012-04-01" in step.fault.text() and step.fault.text().endswith("(Fill gaps).")
