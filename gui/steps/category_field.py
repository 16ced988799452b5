"""A field for an input that is a category: typed, or picked from a list."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QLineEdit, QMenu

from resources import ICONS


class CategoryField(QLineEdit):
    def __init__(self, categories: Sequence[str]) -> None:
        super().__init__()
        self.menu = QMenu(self)
        for name in categories:
            self.menu.addAction(name.replace("&", "&&"), partial(self._pick, name))
        self.menu.addSeparator()
        self.menu.addAction("Each of them", partial(self._pick, ", ".join(categories)))
        arrow = QIcon(str(ICONS / "down.svg"))
        action = self.addAction(arrow, QLineEdit.ActionPosition.TrailingPosition)
        action.setToolTip("Pick a category.")
        action.triggered.connect(self._open)

    def _open(self) -> None:
        self.menu.setMinimumWidth(self.width())
        self.menu.popup(self.mapToGlobal(self.rect().bottomLeft()))

    def _pick(self, text: str) -> None:
        self.setText(text)
        self.setModified(True)
        self.editingFinished.emit()
