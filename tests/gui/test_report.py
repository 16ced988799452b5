"""The report's dialog."""

import threading

import docx
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from engine.export.pictures import pixels
from engine.export.report import plates
from gui.exporting.report_dialog import ReportDialog
from tests.gui.driving import (
    choose,
    click,
    report_dialog,
    save_report,
    settle,
    train,
    wait_until,
)


def tick(ticks, title):
    """On its words, away from the box."""
    (item,) = ticks.list.findItems(title, Qt.MatchFlag.MatchStartsWith)
    ticks.list.scrollToItem(item)
    click(ticks.list.viewport(), ticks.list.visualItemRect(item).center())


def test_runs_and_parts_are_chosen(window, run, dialogs, tmp_path):
    for seed in (1, 2):
        window.document.set("seed", seed)
        train(window)
    choose(window, "File", "Report…")
    dialog = report_dialog(window)
    assert dialog.runs.ticked() == list(window.document.runs)
    assert {"methods", "fit", "statistics"} <= set(dialog.parts.ticked())
    click(dialog.parts.every)
    if dialog.parts.ticked():
        click(dialog.parts.every)
    click(dialog.save)
    assert dialog.fault.text() == "Tick at least one part."
    tick(dialog.parts, "Settings")
    tick(dialog.runs, "3:")
    click(dialog.forms[".docx"])
    save_report(window, dialogs, tmp_path / "r.docx")
    document = docx.Document(tmp_path / "r.docx")
    assert [cell.text for cell in document.tables[1].columns[0].cells] == ["Run", "1", "2"]
    assert not document.inline_shapes
    assert window.status.words.text() == "Saved r.docx"
    choose(window, "File", "Report…")
    dialog = report_dialog(window)
    assert dialog.forms[".docx"].isChecked()
    QTest.keyClick(dialog, Qt.Key.Key_Escape)
    assert not any(found.isVisible() for found in window.findChildren(ReportDialog))


def test_progress_stop_and_a_fault_keep_the_choices(window, run, dialogs, tmp_path, monkeypatch):
    go_on = threading.Event()
    monkeypatch.setattr(plates, "pixels", lambda *asked: go_on.wait(60) and pixels(*asked))
    choose(window, "File", "Report…")
    dialog = report_dialog(window)
    for title in ("Flows", "R0", "Equilibria", "What matters"):
        tick(dialog.parts, title)
    chosen = dialog.parts.ticked()
    dialogs.answer(tmp_path / "r.docx")
    click(dialog.save)
    wait_until(lambda: "figure 1 of" in dialog.words.text())
    assert dialog.bar.isVisible() and 0 < dialog.bar.value() < dialog.bar.maximum()
    click(dialog.stop)
    go_on.set()
    settle(window)
    assert not list(tmp_path.glob("r*")) and not dialog.bar.isVisible()
    save_report(window, dialogs, tmp_path / "gone" / "r.pdf")
    assert "folder does not exist" in dialog.fault.text()
    assert dialog.parts.ticked() == chosen
    click(dialog.cancel)
