"""Works the window as a user does, with the mouse and the keys."""

import time

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QMenu,
    QPushButton,
    QRadioButton,
    QScrollArea,
    QWidget,
)

from gui.exporting.report_dialog import ReportDialog
from gui.importing.dialog import ImportDialog
from gui.worker import Worker

_PATIENCE = 120  # seconds; only a hang takes this long


def wait_until(condition):
    deadline = time.monotonic() + _PATIENCE
    QApplication.processEvents()
    while not condition():
        assert time.monotonic() < deadline, "the window never got there"
        time.sleep(0.003)  # QTest.qWait would keep Python's lock from the workers
        QApplication.processEvents()


def settle(window):
    """Returns once all background work has landed and is drawn."""
    busy = []

    def idle():
        if not any(worker.busy for worker in busy):  # finding them all takes milliseconds
            busy[:] = [worker for worker in window.findChildren(Worker) if worker.busy]
        return not busy

    for _ in range(2):
        wait_until(idle)


def reveal(widget):
    """Scrolls to a widget, which must be one that a user can reach."""
    QApplication.processEvents()
    name = widget.objectName() or widget.accessibleName() or widget
    assert widget.isVisible(), f"{name} is hidden"
    assert widget.isEnabled(), f"{name} is disabled"
    for area in widget.window().findChildren(QScrollArea):
        if area.isAncestorOf(widget):
            area.ensureWidgetVisible(widget)


def click(widget, at=None):
    """Fails if anything covers the place."""
    reveal(widget)
    if at is None:
        middle = widget.rect().center()
        at = QPoint(8, middle.y()) if isinstance(widget, QCheckBox | QRadioButton) else middle
    top = widget.window()
    hit = top.childAt(widget.mapTo(top, at))
    assert hit is widget or widget.isAncestorOf(hit), f"{widget} is covered by {hit}"
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=at)


def click_tab(tabs, page):
    index = tabs.indexOf(page)
    assert tabs.isTabVisible(index), f"{tabs.tabText(index)} is not offered"
    click(tabs.tabBar(), tabs.tabBar().tabRect(index).center())
    settle(tabs.window())
    assert tabs.currentWidget() is page


def click_cell(table, row, column):
    """At its left end, where a tick box is."""
    cell = table.visualRect(table.model().index(row, column))
    click(table.viewport(), QPoint(cell.left() + 10, cell.center().y()))


def button_named(parent, text):
    (found,) = [b for b in parent.findChildren(QPushButton) if b.text() == text and b.isVisible()]
    return found


def control(window, path):
    """The control that is bound to a setting, named as in "network.activation"."""
    (found,) = window.findChildren(QWidget, path)
    return found


def type_into(field, text, enter=True):
    reveal(field)
    field.setFocus()
    field.selectAll()
    QTest.keyClicks(field, str(text))
    if enter:
        QTest.keyClick(field, Qt.Key.Key_Return)


def paste_into(editor, text):
    reveal(editor)
    editor.selectAll()
    editor.insertPlainText(text)
    settle(editor.window())


def choose(window, *titles):
    """Takes a menu entry, as in choose(window, "File", "Save")."""
    menu = window.menuBar()
    for title in titles:
        (action,) = [a for a in menu.actions() if a.text().replace("&", "") == title]
        assert action.isEnabled(), f"{title} is disabled"
        below = [m for m in window.findChildren(QMenu) if m.menuAction() is action]
        if below:
            menu = below[0]
            menu.aboutToShow.emit()
    action.trigger()
    settle(window)


def open_example(window, name):
    click(window.start_page.findChild(QPushButton, name))
    settle(window)


def go_to(window, key):
    """Clicks a step of the wizard, and returns it."""
    wizard = window.workspace.wizard
    click(wizard.step_buttons[[step.key for step in wizard.steps].index(key)])
    settle(window)
    assert wizard.step.key == key
    return wizard.step


def train(window, epochs=None):
    """Clicks Train and waits. Returns the new run, or None if training was refused."""
    document, before = window.document, window.document.runs
    if epochs is not None:
        document.set("stopping.epochs", epochs)
    click(window.workspace.wizard.train_button)
    settle(window)
    return None if document.runs == before else document.shown


def fit(window):
    """Clicks Fit and waits. Returns the new fit, or None if it was refused."""
    document, before = window.document, window.document.calibrations
    click(window.workspace.wizard.train_button)
    settle(window)
    return None if document.calibrations == before else document.chosen_fit


def start_endless_training(window):
    """Returns with a few epochs on show, and no rule that would end training."""
    document = window.document
    document.set("method", "scg")
    for rule, value in {"epochs": 10**8, "goal": 0.0, "min_grad": 0.0, "max_fail": 0}.items():
        document.set(f"stopping.{rule}", value)
    click(window.workspace.wizard.train_button)
    wait_until(lambda: document.live is not None and document.live.epochs >= 5)
    assert window.trainer.busy


def visit_results(window):
    """Clicks each result tab on offer. Returns what each draws, by its title."""
    results, seen = window.workspace.results, {}
    for tab in results.views.values():
        if results.tabs.isTabVisible(results.tabs.indexOf(tab)):
            click_tab(results.tabs, tab)
            assert not tab.fault.text()
            seen[tab.view.title] = drawn(tab)
            assert seen[tab.view.title], f"{tab.view.title} is empty"
    return seen


def drawn(tab):
    """What a tab shows: a table's rows, a plot's heights, flows, or a digest's parts."""
    if tab.diagram.isVisible():
        return tab.diagram.accessibleDescription()
    holder = tab.digest if tab.digest.isVisible() else tab
    found = list(holder.facts.values().items()) if holder is not tab else []
    if holder.table.isVisible():
        cells = holder.table.cells
        found += [list(cells.texts(row)) for row in range(cells.rowCount())]
    if holder.figure.isVisible():
        found += [s.y.tobytes() for item in holder.figure.panels for s in item.panel.series]
    return found


def import_dialog(window):
    """The one that is open, once it has read its file."""
    settle(window)
    (dialog,) = [found for found in window.findChildren(ImportDialog) if found.isVisible()]
    return dialog


def take_import(window):
    click(import_dialog(window).take)
    settle(window)
    window.activateWindow()


def report_dialog(window):
    """The one that is open, once it lists its parts."""
    settle(window)
    (dialog,) = [found for found in window.findChildren(ReportDialog) if found.isVisible()]
    return dialog


def save_report(window, dialogs, path):
    dialogs.answer(path)
    click(report_dialog(window).save)
    settle(window)
    window.activateWindow()
