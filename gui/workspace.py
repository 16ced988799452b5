"""The wizard and the results, side by side."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QSplitter

from gui.document import Document
from gui.exporting import Exporter
from gui.layout import column
from gui.results.runs_panel import RunsPanel
from gui.results.tabs import ResultTabs
from gui.sources import Sources
from gui.trainer import Trainer
from gui.wizard import Wizard


class Workspace(QFrame):
    def __init__(
        self, document: Document, trainer: Trainer, sources: Sources, exporter: Exporter
    ) -> None:
        super().__init__()
        self.setObjectName("page")

        self.wizard = Wizard(document, trainer, sources, exporter)
        self.results = ResultTabs(document, self.wizard.previews)
        self.runs = RunsPanel(document, sources)
        self.run_list = self.runs.list

        right = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=8)
        right.addWidget(self.results)
        right.addWidget(self.runs)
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

        self.run_list.picked.connect(self.results.show_results)
        self.runs.refresh()
