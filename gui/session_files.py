"""New, Open and Save, with a question before unsaved work is lost."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QApplication, QWidget

from engine.errors import InputError
from engine.storage.session import Session
from gui import questions
from gui.controls import commit_typing
from gui.document import Document
from gui.preferences import note_recent
from gui.trainer import Trainer

SESSION_FILTER = "EpiFit sessions (*.h5)"


class SessionFiles(QObject):
    said = Signal(str)

    def __init__(self, window: QWidget, document: Document, trainer: Trainer) -> None:
        super().__init__(window)
        self._window, self._document, self._trainer = window, document, trainer

    def new(self) -> None:
        if self.may_discard():
            self._document.load(Session(), None)

    def open(self, path: Path) -> None:
        from engine.storage.session_reading import open_session

        try:
            with _waiting():
                session = open_session(path)
            unsaved = self._document.modified or self._trainer.busy
            if not self.may_discard():
                return
            if unsaved and self._document.path and self._document.path.resolve() == path.resolve():
                session = open_session(path)  # the question may just have saved over it
        except (InputError, OSError) as fault:
            questions.tell(self._window, fault)
            return
        note_recent(path)
        self._document.load(session, path)
        self.said.emit(f"Opened {path.name}")

    def save(self) -> bool:
        commit_typing()
        path = self._document.path
        return self._write(path) if path else self.save_as()

    def save_as(self) -> bool:
        commit_typing()
        document = self._document
        title = document.study.title if document.study else "Session"
        name = document.path.name if document.path else f"{title}.h5"
        path = questions.path_to_save(self._window, "Save session", SESSION_FILTER, "session", name)
        return path is not None and self._write(path)

    def may_discard(self) -> bool:
        """Asks if there is anything to lose. When it returns True, training has ended."""
        commit_typing()
        if not (self._document.modified or self._trainer.busy):
            return True
        training = "Training will stop; the best network so far is saved with the rest. "
        answer = questions.ask(
            self._window,
            "Save this session first?",
            training * self._trainer.busy + "Unsaved runs and settings are otherwise lost.",
            ["Save", "Don't save", "Cancel"],
        )
        if answer == "Cancel":
            return False
        self._trainer.finish()
        return answer != "Save" or self.save()

    def _write(self, path: Path) -> bool:
        from engine.storage.session_writing import save_session

        try:
            with _waiting():
                save_session(self._document.session, path)
        except InputError as fault:
            questions.tell(self._window, f"{fault}\n\nYour work is still in the window.")
            return False
        note_recent(path)
        self._document.saved_as(path)
        self.said.emit(f"Saved {path.name}")
        return True


@contextmanager
def _waiting() -> Iterator[None]:
    QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
    try:
        yield
    finally:
        QApplication.restoreOverrideCursor()
