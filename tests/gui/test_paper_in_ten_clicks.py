"""From the start page to a paper's table and lettered figure in Word. Every press of the mouse
that reaches a widget is counted, and one more for Save in the system's file dialog."""

import docx
import pytest
from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu, QPushButton

from engine.export.pictures import picture, pixels
from engine.export.report import plates
from tests.gui.driving import (
    click,
    go_to,
    open_example,
    report_dialog,
    save_report,
    settle,
)

TABLE_2 = [
    "Case", "Training MSE", "Validation MSE", "Test MSE", "Performance", "Gradient", "Mu",
    "Epochs", "Time (s)",
]  # fmt: skip


class Presses(QObject):
    count = 0

    def eventFilter(self, watched, event):
        # One that a widget passes on to its parent is no longer spontaneous.
        pressed = event.type() in (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick)
        self.count += pressed and event.spontaneous() and watched.isWidgetType()
        return False


@pytest.fixture
def presses(qapp, window):
    qapp.installEventFilter(counter := Presses())
    yield counter
    qapp.removeEventFilter(counter)


@pytest.fixture
def drawn(monkeypatch):
    """The text of the report's first figure. Drawing the others would only take time."""
    texts, images = [], []

    def first_only(figure, size):
        if not texts:
            texts.append(picture(figure, ".svg", size).decode())
            images.append(pixels(figure, size))
        return images[0]

    monkeypatch.setattr(plates, "pixels", first_only)
    return texts


def click_menu(window, title, entry):
    def named(menu, text):
        return next(a for a in menu.actions() if a.text().replace("&", "") == text)

    bar = window.menuBar()
    click(bar, bar.actionGeometry(named(bar, title)).center())
    (menu,) = [found for found in window.findChildren(QMenu) if found.isVisible()]
    QTest.mouseClick(
        menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(named(menu, entry)).center()
    )


def train_all_and_write(window, dialogs, path):
    click(go_to(window, "train").all_cases)
    settle(window)
    click_menu(window, "File", "Report…")
    click(report_dialog(window).forms[".docx"])
    save_report(window, dialogs, path)
    return docx.Document(path)


def first_table_of_cases(document):
    """By its columns."""
    tables = ([[cell.text for cell in row.cells] for row in t.rows] for t in document.tables)
    rows = next(table for table in tables if table[0][0] == "Case")
    return {name: cells for name, *cells in zip(*rows, strict=True)}


def numbers(cells):
    return [float(cell.replace("×10", "e").replace("−", "-")) for cell in cells]


def assert_lettered_figure(document, drawn, cases, letters):
    assert all(words in drawn[0] for words in (*cases, *(f"({letter})" for letter in letters)))
    first = document.inline_shapes[0]
    assert first.width.mm > 170 and "by case" in first._inline.docPr.get("descr")


def test_the_five_cities(window, dialogs, presses, drawn, tmp_path):
    open_example(window, "covid-seipahrf")
    window.document.set("stopping.epochs", 30)  # no step of the user's: it only saves the test time
    document = train_all_and_write(window, dialogs, tmp_path / "cities.docx")
    assert presses.count + 1 == 8
    cities = ["karachi", "lahore", "faisalabad", "rawalpindi", "wuhan"]
    table, runs = first_table_of_cases(document), window.document.runs
    assert (list(table), table["Case"]) == (TABLE_2, cities)
    errors = [run.scores["test"].mse for run in runs]
    assert numbers(table["Test MSE"]) == pytest.approx(errors, rel=1e-3)
    assert_lettered_figure(document, drawn, cities, "abcdefgh")


def test_a_typed_model_with_three_new_cases(window, dialogs, presses, drawn, tmp_path):
    def type_lines(*lines):
        for line in lines:
            QTest.keyClicks(QApplication.focusWidget(), line)
            QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)
        settle(window)

    cards = window.start_page.findChildren(QPushButton)
    click(next(card for card in cards if card.accessibleName() == "Type equations"))
    settle(window)
    model = window.workspace.wizard.step.model
    click(model.editor.viewport())
    QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
    type_lines(
        "S' = -beta*S*I", "I' = beta*S*I - gamma*I", "beta = 0.5", "gamma = 0.05",
        "S(0) = 0.99", "I(0) = 0.01", "t = 0 .. 60",
    )  # fmt: skip
    click(model.cases_link)
    settle(window)
    type_lines("0.1, 0.2, 0.3")
    document = train_all_and_write(window, dialogs, tmp_path / "mine.docx")
    assert presses.count + 1 == 10
    cases = ["beta = 0.1", "beta = 0.2", "beta = 0.3"]
    table, runs = first_table_of_cases(document), window.document.runs
    assert table["Case"] == cases
    assert all(run.study.problem.text.startswith("S' = -beta*S*I\n") for run in runs)
    errors = [run.largest_error for run in runs]  # typed equations are trained by `adaptive`
    assert numbers(table["Largest error"]) == pytest.approx(errors, rel=1e-3, abs=0)
    assert_lettered_figure(document, drawn, cases, "ab")
