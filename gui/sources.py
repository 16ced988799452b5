"""Brings a problem into the wizard: an example, typed equations or a file."""

from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from engine.examples import example
from engine.sources import SESSION_ENDINGS, load_study, model_study
from engine.training.study import Study
from gui import questions
from gui.document import Document
from gui.session_files import SESSION_FILTER, SessionFiles
from gui.worker import Worker

DATA_FILTER = "Tables (*.csv);;All files (*)"
ANY_FILTER = (
    f"Sessions, models and tables (*.h5 *.ode *.toml *.csv);;{SESSION_FILTER};;"
    f"Models and studies (*.ode *.toml);;{DATA_FILTER}"
)


class Sources(QObject):
    def __init__(self, window: QWidget, document: Document, sessions: SessionFiles) -> None:
        super().__init__(window)
        self._window, self._document, self._sessions = window, document, sessions
        self._reader = Worker(self)

    def example(self, name: str) -> None:
        self.bring_in(example(name).study(), example(name).runs)

    def equations(self) -> None:
        self.bring_in(model_study())

    def choose_data(self) -> None:
        if path := questions.path_to_open(self._window, "Open data", DATA_FILTER, "data"):
            self.open(path)

    def choose_any(self) -> None:
        if path := questions.path_to_open(self._window, "Open", ANY_FILTER, "session"):
            self.open(path)

    def open(self, path: Path) -> None:
        if path.suffix.lower() in SESSION_ENDINGS:
            self._sessions.open(path)
        else:
            self._reader.submit(
                lambda job: load_study(path),
                self.bring_in,
                lambda fault: questions.tell(self._window, fault),
            )

    def bring_in(self, study: Study, repeats: int = 1) -> None:
        if self._document.holds_typed_model:
            answer = questions.ask(
                self._window,
                "Replace the equations that you changed?",
                "They have not been trained on, so no run holds a copy of them.",
                ["Replace", "Cancel"],
            )
            if answer == "Cancel":
                return
        self._document.bring_in(study, repeats)
