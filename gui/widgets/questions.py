"""The modal questions that the window asks."""

import re
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QListWidget, QMessageBox, QWidget

from engine.wording import without_flags
from gui.widgets.layout import button, column, label, row
from gui.widgets.preferences import recall, remember

DATA_ENDINGS = "*.csv *.tsv *.txt *.dat *.xlsx *.xlsm *.xls *.ods *.sav *.zsav *.dta *.mat *.m *.wl"
DATA_FILTER = f"Tables ({DATA_ENDINGS});;All files (*)"


def ask(parent: QWidget, question: str, details: str, answers: Sequence[str]) -> str:
    """The chosen answer. The first is the default; the last is what Escape gives."""
    box = QMessageBox(QMessageBox.Icon.NoIcon, "EpiFit", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{question}\n\n{details}".strip())
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.ActionRole) for answer in answers]
    buttons[0].setProperty("role", "primary")
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    box.exec()
    clicked = box.clickedButton()
    answer = next((a for a, b in zip(answers, buttons, strict=True) if b is clicked), answers[-1])
    box.deleteLater()
    return answer


def tell(parent: QWidget, message: object) -> None:
    ask(parent, without_flags(str(message)), "", ["OK"])


def choose(parent: QWidget, question: str, entries: Sequence[str]) -> int | None:
    """The index of the chosen entry, from a list too long or wordy for buttons."""
    dialog, listed = QDialog(parent), QListWidget()
    dialog.setWindowTitle("EpiFit")
    listed.setAccessibleName(question)
    listed.addItems(entries)
    listed.setWordWrap(True)
    listed.setCurrentRow(0)
    listed.itemDoubleClicked.connect(dialog.accept)
    take = button("Open", "Take the chosen one.", dialog.accept, "primary")
    take.setDefault(True)
    buttons = row(None, button("Cancel", "Take none.", dialog.reject), take)
    dialog.setLayout(column(label(question, wrap=True), listed, buttons, gap=12, pad=14))
    dialog.resize(560, 300)
    chosen = listed.currentRow() if dialog.exec() else None
    dialog.deleteLater()
    return chosen


def path_to_open(parent: QWidget, title: str, filters: str, purpose: str) -> Path | None:
    """Each purpose remembers its own folder."""
    name, _ = QFileDialog.getOpenFileName(parent, title, str(_folder(purpose)), filters)
    return _noted(Path(name), purpose) if name else None


def path_to_save(parent: QWidget, title: str, filters: str, purpose: str, name: str) -> Path | None:
    """A name typed without one of the filters' endings gets that of the chosen filter."""
    suggestion = _folder(purpose) / file_name(name)
    typed, chosen = QFileDialog.getSaveFileName(parent, title, str(suggestion), filters)
    if not typed:
        return None
    path, endings = Path(typed), re.findall(r"\*(\.\w+)", f"{chosen} {filters}")
    if path.suffix.lower() not in endings:
        path = path.with_name(path.name + endings[0])
        question = f"{path.name} already exists.", "Replace it?", ["Replace", "Cancel"]
        if path.exists() and ask(parent, *question) == "Cancel":
            return None
    return _noted(path, purpose)


def folder_to_use(parent: QWidget, title: str, purpose: str) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, title, str(_folder(purpose)))
    return _noted(Path(name, "any"), purpose).parent if name else None


def file_name(title: str) -> str:
    """Without what some system forbids in one."""
    return re.sub(r'[\\/:*?"<>|\x00-\x1f]+', " ", title).strip(" .")[-120:] or "Untitled"


def _folder(purpose: str) -> Path:
    folder = Path(recall(f"folders/{purpose}", recall("folders/last", str(Path.home()))))
    return folder if folder.is_dir() else Path.home()


def _noted(path: Path, purpose: str) -> Path:
    for key in (purpose, "last"):
        remember(f"folders/{key}", str(path.parent))
    return path
