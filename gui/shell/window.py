"""The main window: the start page until there is a problem, then the workspace."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from gui.importing.sources import Sources
from gui.session.document import Document
from gui.session.files import SessionFiles
from gui.session.trainer import Trainer
from gui.shell.menus import Menus
from gui.shell.start_page import StartPage
from gui.shell.status import Status
from gui.widgets import questions
from gui.widgets.preferences import recall, remember
from gui.widgets.tab_order import move_focus
from gui.widgets.theme import theme
from gui.worker import Worker
from resources import ICONS

if TYPE_CHECKING:
    from gui.exporting.exporter import Exporter
    from gui.exporting.figures.commands import Figures
    from gui.manual import Manual
    from gui.shell.workspace import Workspace


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        theme()
        self.setAcceptDrops(True)
        self.setWindowIcon(QIcon(str(ICONS / "epifit.svg")))
        self.document = Document(self)
        self.trainer = Trainer(self.document)
        self.sessions = SessionFiles(self, self.document, self.trainer)
        self.sources = Sources(self, self.document, self.sessions)
        self.status = Status(self.trainer)
        self.start_page = StartPage(self.sources)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.start_page)
        self.setCentralWidget(self._pages)
        self.setStatusBar(self.status)
        self.menus = Menus(self, self)

        self.sessions.said.connect(self.status.say)
        self.document.restored.connect(self.status.say)
        self.sources.networks.opened.connect(lambda: self.workspace.show_opened())
        self.document.source_changed.connect(self._turn_page)
        self.document.file_changed.connect(self._retitle)
        self._retitle()
        if not self.restoreGeometry(recall("geometry", QByteArray())):
            room = self.screen().availableGeometry()
            self.resize(min(1366, room.width()), min(800, room.height() - 32))

    @cached_property
    def exporter(self) -> "Exporter":
        from gui.exporting.exporter import Exporter

        exporter = Exporter(self)
        exporter.said.connect(self.status.say)
        return exporter

    @cached_property
    def figures(self) -> "Figures":
        from gui.exporting.figures.commands import Figures

        return Figures(self, self.document, self.exporter)

    @cached_property
    def workspace(self) -> "Workspace":
        """Built later, so that the window does not wait for the plotting library."""
        from gui.shell.workspace import Workspace

        workspace = Workspace(self._pages, self.document, self.trainer, self.sources, self.exporter)
        self._pages.addWidget(workspace)
        return workspace

    def edit_names(self) -> None:
        from gui.shell.names_dialog import ask_for_names

        ask_for_names(self, self.document, self.workspace.wizard.shows_draft)

    def go_to_step(self, index: int) -> None:
        self.workspace.wizard.go_to(index)
        move_focus(self.workspace.wizard.step, True)

    @cached_property
    def manual(self) -> "Manual":
        from gui.manual import Manual

        return Manual(self)

    def help(self) -> None:
        """Opens the manual at what is on show."""
        self.manual.turn_to(self.workspace.wizard.help if self.document.study else "tutorial.md#")

    def focusNextPrevChild(self, forwards: bool) -> bool:
        return move_focus(self._pages, forwards)

    def _turn_page(self) -> None:
        if not self.trainer.busy:
            self.status.say("")
        self._pages.setCurrentWidget(self.workspace if self.document.study else self.start_page)

    def _retitle(self) -> None:
        path = self.document.path
        name = path.stem.replace("[*]", "[*][*]") if path else "Untitled"
        self.setWindowTitle(f"{name}[*] – EpiFit")
        self.setWindowModified(self.document.modified)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        if urls[0].isLocalFile() if urls else event.mimeData().hasText():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        urls, text = event.mimeData().urls(), event.mimeData().text()
        event.acceptProposedAction()
        # A question asked within the drop would freeze the program that it came from.
        if urls:
            QTimer.singleShot(0, self, lambda: self.sources.open(Path(urls[0].toLocalFile())))
        else:
            QTimer.singleShot(0, self, lambda: self.sources.take_text(text))

    def closeEvent(self, event: QCloseEvent) -> None:
        exporting = "An export is still being written.", "", ["Wait", "Quit without it"]
        unfinished = "exporter" in self.__dict__ and self.exporter.busy
        waits = unfinished and questions.ask(self, *exporting) == "Wait"
        if waits or not self.sessions.may_discard():
            event.ignore()
            return
        self.sessions.autosave.discard()
        self._join_workers()
        event.accept()

    def abandon(self) -> None:
        """Before the process ends unasked. The next start offers what is unsaved."""
        self.trainer.finish()
        self.sessions.autosave.flush()
        self._join_workers()

    def _join_workers(self) -> None:
        """While the widgets that they report to still exist."""
        for worker in self.findChildren(Worker):
            worker.close()
        if not self.isFullScreen():
            remember("geometry", self.saveGeometry())
