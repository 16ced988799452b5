"""Brings a problem into the wizard: an example, typed equations or a file."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication, QWidget

from engine.data.table import Table
from engine.errors import InputError
from engine.files import write_file
from engine.sources.counts import counts_study, first_counts_study
from engine.sources.examples import example, example_plan
from engine.sources.loading import (
    SESSION_ENDINGS,
    holds_data,
    is_generated,
    load_study,
    model_study,
    text_study,
)
from engine.sources.model_files import FOREIGN_ENDINGS, MODEL_ENDINGS, pasted_model, pasted_text
from engine.training.imported import ImportedRun
from engine.training.study import Study
from gui.importing.translating import ModelReader
from gui.session.document import Document
from gui.session.files import SESSION_FILTER, SessionFiles
from gui.session.networks import NetworkOpener
from gui.widgets import questions
from gui.worker import Worker

if TYPE_CHECKING:
    from engine.readers.reading import Pasted, Reader

_ENDINGS = dict.fromkeys((*MODEL_ENDINGS, ".toml", *FOREIGN_ENDINGS, ".R", ".Rmd", ".txt"))
_MODELS = " ".join(f"*{ending}" for ending in _ENDINGS)
MODEL_FILTER = f"Models, scripts and studies ({_MODELS})"
NETWORK_FILTER = "MATLAB networks (*.mat *.m)"
ANY_FILTER = (
    f"Sessions, models, tables and networks (*.h5 {_MODELS} {questions.DATA_ENDINGS});;"
    f"{SESSION_FILTER};;{MODEL_FILTER};;{questions.DATA_FILTER}"
)


class Sources(QObject):
    def __init__(self, window: QWidget, document: Document, sessions: SessionFiles) -> None:
        super().__init__(window)
        self._window, self._document, self._sessions = window, document, sessions
        self._reader, self.models = Worker(self), ModelReader(window)
        self.networks = NetworkOpener(window, document, self.may_replace_model)

    def example(self, name: str) -> None:
        study = example(name).study()
        if plan := example_plan(study):
            study = counts_study(study, plan)
        self.bring_in(study, example(name).runs)

    def choose_counts(self) -> None:
        self.choose_table("Open a table of counts", self.take_counts)

    def take_counts(self, table: Table) -> None:
        self._reader.submit(lambda job: first_counts_study(table), self.bring_in, self._refuse)

    def choose_network(self) -> None:
        if path := questions.path_to_open(self._window, "Open a network", NETWORK_FILTER, "data"):
            self.open(path)

    def choose_network_data(self) -> None:
        """For the network in the wizard, which came without any."""
        document, study = self._document, self._document.study
        assert study is not None
        for run in (*document.chosen, *document.runs):
            if isinstance(run, ImportedRun) and run.is_of(study):
                break
        else:
            questions.tell(self._window, "The network has been deleted. Open its file again.")
            return
        if path := questions.path_to_open(self._window, "Open data", questions.DATA_FILTER, "data"):
            further = run.further_on
            self._import(
                path,
                lambda taken: self.bring_in(further(taken.problem)),
                self._window,
                widths=study.problem.widths,
            )

    def choose_model(self, use: Callable[[Study], object]) -> None:
        if path := questions.path_to_open(self._window, "Open a model", MODEL_FILTER, "model"):
            self.models.read(lambda system: load_study(path, system=system), use)

    def _refuse(self, fault: InputError) -> None:
        questions.tell(self._window, fault)

    def chosen_run(self) -> None:
        if self._document.chosen:
            from engine.results.catalogue import presentation

            self.bring_in(presentation(outcome := self._document.chosen[0]).study(outcome))

    def equations(self) -> None:
        self.bring_in(model_study())

    def choose_data(self) -> None:
        if path := questions.path_to_open(self._window, "Open data", questions.DATA_FILTER, "data"):
            self.open(path)

    def choose_any(self) -> None:
        if path := questions.path_to_open(self._window, "Open", ANY_FILTER, "session"):
            self.open(path)

    def open(self, path: Path) -> None:
        if path.suffix.lower() in SESSION_ENDINGS:
            self._sessions.open(path)
        elif path.suffix.lower() == ".mat" or is_generated(path):
            self.networks.open(path, lambda: self._import(path, self.bring_in, self._window))
        elif holds_data(path):
            self._import(path, self.bring_in, self._window)
        else:
            self.models.read(lambda system: load_study(path, system=system), self.bring_in)

    def paste(self) -> None:
        self.take_text(QApplication.clipboard().text())

    def take_text(self, text: str) -> None:
        from engine.readers.reading import Pasted

        if pasted_model(text):
            self.models.read(
                lambda system: text_study(pasted_text(text, system), "My model"), self.bring_in
            )
        elif text.strip():
            self._import(Pasted(text), self.bring_in, self._window)
        else:
            questions.tell(self._window, "There is nothing to paste. Copy the cells first.")

    def choose_table(
        self,
        title: str,
        use: Callable[[Table], object],
        over: QWidget | None = None,
        reader: "Reader | None" = None,
    ) -> None:
        """For a table that is not trained on."""
        over = over or self._window
        if path := questions.path_to_open(over, title, questions.DATA_FILTER, "data"):
            self._import(path, lambda study: use(study.problem.table), over, False, None, reader)

    def _import(
        self,
        source: "Path | Pasted",
        use: Callable[..., object],
        over: QWidget,
        roles: bool = True,
        widths: tuple[int, int] | None = None,
        reader: "Reader | None" = None,
    ) -> None:
        from gui.importing.dialog import ImportDialog

        dialog = ImportDialog(over, source, roles, widths, reader)
        dialog.taken.connect(use)
        dialog.open()

    def save_model(self) -> None:
        study = self._document.study
        assert study is not None and study.problem.equations is not None
        name = f"{study.title}.ode"
        if path := questions.path_to_save(
            self._window, "Save model", "Models (*.ode)", "model", name
        ):
            try:
                write_file(path, study.problem.equations.text)
            except InputError as fault:
                questions.tell(self._window, fault)
            else:
                self._document.note_model_saved()
                self._sessions.said.emit(f"Saved {path.name}")

    def bring_in(self, study: Study, repeats: int = 1) -> None:
        if self.may_replace_model():
            self._document.bring_in(study, repeats)

    def may_replace_model(self) -> bool:
        if not self._document.holds_typed_model:
            return True
        answer = questions.ask(
            self._window,
            "Replace the equations that you changed?",
            "They have not been trained on or fitted, so nothing in the list holds a copy of them.",
            ["Replace", "Cancel"],
        )
        return answer == "Replace"
