"""Every run of the session, one a line."""

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Signal
from PySide6.QtWidgets import QAbstractItemView

from engine.analysis.summary import runs_sheet
from gui.document import Document
from gui.results.sheet_view import SheetView


class RunList(SheetView):
    picked = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._following = False
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setAlternatingRowColors(False)
        self.selectionModel().selectionChanged.connect(self._choose)
        self.clicked.connect(self.picked)
        document.runs_changed.connect(self._list)
        document.shown_changed.connect(self._follow)
        self._list()

    def _list(self) -> None:
        self._following = True
        self.show_sheet(runs_sheet(self._document.runs))
        self._following = False
        self._follow()

    def _rows(self) -> list[int]:
        ranges = self.selectionModel().selection().toList()
        return sorted({row for part in ranges for row in range(part.top(), part.bottom() + 1)})

    def _choose(self) -> None:
        if not self._following and (rows := self._rows()):
            self._document.choose([self._document.runs[row] for row in rows])
            self.picked.emit()

    def _follow(self) -> None:
        chosen = set(self._document.chosen)
        rows = [row for row, run in enumerate(self._document.runs) if run in chosen]
        if rows == self._rows() or len(self._document.runs) != len(self.sheet.rows):
            return
        selection, flags = QItemSelection(), QItemSelectionModel.SelectionFlag
        for row in rows:
            selection.select(self.cells.index(row, 0), self.cells.index(row, 0))
        self._following = True
        self.selectionModel().select(selection, flags.ClearAndSelect | flags.Rows)
        if rows:
            self.selectionModel().setCurrentIndex(self.cells.index(rows[0], 1), flags.NoUpdate)
            self.scrollTo(self.cells.index(rows[0], 0))
        self._following = False
