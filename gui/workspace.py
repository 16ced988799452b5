"""The wizard and the results, side by side."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QSplitter

from gui.document import Document
from gui.layout import column, holder
from gui.results.run_list import RunList
from gui.results.tabs import ResultTabs
from gui.sources import Sources
from gui.trainer import Trainer
from gui.wizard import Wizard


class Workspace(QFrame):
    def __init__(self, document: Document, trainer: Trainer, sources: Sources) -> None:
        super().__init__()
        self.setObjectName("page")
        self._document = document
        self.wizard = Wizard(document, trainer, sources)
        self.results = ResultTabs(document, self.wizard.previews)
        self.run_list = RunList(document)
        self._runs_panel = holder(column(self.run_list, pad=4), "panel")

        right = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=8)
        right.addWidget(self.results)
        right.addWidget(self._runs_panel)
        right.setStretchFactor(0, 1)
        right.setSizes([600, 108])
        both = QSplitter(childrenCollapsible=False, handleWidth=8)
        both.addWidget(self.wizard)
        both.addWidget(right)
        both.setStretchFactor(1, 1)
        both.setSizes([412, 930])
        layout = column(both)
        layout.setContentsMargins(8, 8, 8, 0)
        self.setLayout(layout)

        self.wizard.step_chosen.connect(self.results.show_preview)
        trainer.started.connect(self.results.expect_results)
        trainer.delivered.connect(self.results.show_view)
        document.runs_changed.connect(self._offer_runs)
        self.run_list.picked.connect(self.results.show_results)
        self._offer_runs()

    def _offer_runs(self) -> None:
        self._runs_panel.setVisible(bool(self._document.runs))
