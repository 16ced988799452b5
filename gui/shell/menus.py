"""The menu bar and its shortcuts."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Protocol

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from engine.errors import InputError
from engine.export.formats import FORMATS
from engine.sources.examples import examples
from engine.training.cases import cases_of
from gui.importing.sources import Sources
from gui.session.document import Document
from gui.session.files import SessionFiles
from gui.session.trainer import Trainer
from gui.session.undo_keys import UndoKeys
from gui.widgets import questions
from gui.widgets.preferences import recall, recent_sessions, remember
from gui.widgets.theme import theme
from resources import VERSION

if TYPE_CHECKING:
    from gui.exporting.exporter import Exporter
    from gui.manual import Manual
    from gui.shell.workspace import Workspace

Key = QKeySequence.StandardKey
_SCHEMES = {"system": "Follow the &system", "light": "&Light", "dark": "&Dark"}


class Parts(Protocol):
    """What the menus act on. The last three are built when they are first asked for."""

    document: Document
    trainer: Trainer
    sessions: SessionFiles
    sources: Sources

    @property
    def exporter(self) -> "Exporter": ...
    @property
    def workspace(self) -> "Workspace": ...
    @property
    def manual(self) -> "Manual": ...
    def go_to_step(self, index: int) -> None: ...
    def help(self) -> None: ...
    def edit_names(self) -> None: ...


class Menus(QObject):
    def __init__(self, frame: QMainWindow, window: Parts) -> None:
        super().__init__(frame)
        self._frame, self._window = frame, window
        self._conditions: list[tuple[QAction, Callable[[], object]]] = []
        self._offers: list[tuple[QAction, Callable[[], object]]] = []
        bar = frame.menuBar()
        self._file(bar.addMenu("&File"))
        self._edit(bar.addMenu("&Edit"))
        self._run(bar.addMenu("&Run"))
        self._view(bar.addMenu("&View"))
        self._help(bar.addMenu("&Help"))
        document, trainer = window.document, window.trainer
        for signal in (
            document.study_changed,
            document.shown_changed,
            trainer.started,
            trainer.ended,
        ):
            signal.connect(self._enable)
        self._enable()

    def _add(
        self,
        menu: QMenu,
        text: str,
        action: Callable[[], object],
        *keys: Key | str,
        when: Callable[[], object] | None = None,
        only: Callable[[], object] | None = None,
    ) -> QAction:
        """The platform's own shortcut comes first; a written one serves where it has none.

        The entry is enabled `when` it can act, and on show `only` for problems that it suits.
        """
        item = menu.addAction(text)
        found = [
            binding
            for key in keys
            for binding in (QKeySequence.keyBindings(key) if isinstance(key, Key) else [key])
        ]
        item.setShortcuts(list(dict.fromkeys(QKeySequence(key) for key in found)))
        item.triggered.connect(lambda: action())
        if when:
            self._conditions.append((item, when))
        if only:
            self._offers.append((item, only))
        return item

    def _enable(self) -> None:
        for item, suits in self._offers:
            item.setVisible(bool(suits()))
        for item, condition in self._conditions:
            item.setEnabled(bool(condition()))
        if self._has_study():
            path = self._window.workspace.wizard.path
            self._start.setText(f"&{path.verb}")
            for number, (item, step) in enumerate(zip(self._steps, path.steps, strict=False), 1):
                item.setText(f"&{number} {step.title}")

    def _has_study(self) -> bool:
        return self._window.document.study is not None

    def _has_step(self, number: int) -> bool:
        return not self._has_study() or number <= len(self._window.workspace.wizard.steps)

    def _has_choice(self) -> bool:
        return bool(self._window.document.viewed)

    def _has_run(self) -> bool:
        return self._window.document.chosen_run in self._window.document.viewed

    def _has_outcome(self) -> bool:
        return self._window.document.finished_request is not None

    def _export(self, what: str, *details: str) -> None:
        getattr(self._window.exporter, what)(self._window.document.finished_request, *details)

    def _export_model(self) -> None:
        if study := self._window.document.study:
            self._window.exporter.model(study)

    def _file(self, menu: QMenu) -> None:
        window, add = self._window, partial(self._add, menu)
        sessions, sources = window.sessions, window.sources
        add("&New session", sessions.new, Key.New)
        add("&Open…", sources.choose_any, Key.Open)
        recent = menu.addMenu("Open &recent")
        recent.aboutToShow.connect(lambda: self._list_recent(recent))
        add("Re&cover unsaved work…", partial(sessions.recover, asked=True))
        menu.addSeparator()
        listed = menu.addMenu("E&xamples")
        for example in examples():
            self._add(listed, example.title, partial(sources.example, example.name))
        add("&Type equations", sources.equations)
        add("Open &data…", sources.choose_data, "Ctrl+D")
        add("&Fit a model to counts…", sources.choose_counts)
        add("&Paste a table or a model", sources.paste, Key.Paste)
        menu.addSeparator()
        add("&Save", sessions.save, Key.Save, when=self._has_study)
        add("Save &as…", sessions.save_as, Key.SaveAs, "Ctrl+Shift+S", when=self._has_study)
        add("Save &model as…", sources.save_model, only=lambda: window.document.has_model)
        menu.addSeparator()
        formats = menu.addMenu("&Export the network")
        self._conditions.append((formats.menuAction(), self._has_run))
        for form, entry in FORMATS.items():
            export = partial(self._export, "network", form)
            self._add(formats, f"{entry.title} ({entry.ending})…", export, when=self._has_run)
        add(
            "Export the model as S&BML…", self._export_model, only=lambda: window.document.has_model
        )
        add("Repor&t…", partial(self._export, "report"), Key.Print, when=self._has_outcome)
        add("Export a&ll…", partial(self._export, "everything"), when=self._has_outcome)
        methods = menu.addMenu("Cop&y the methods as")
        self._conditions.append((methods.menuAction(), self._has_outcome))
        for form, title in (("markdown", "&Markdown"), ("latex", "&LaTeX")):
            copy = partial(self._export, "methods", form)
            self._add(methods, title, copy, when=self._has_outcome)
        menu.addSeparator()
        add("&Quit", self._frame.close, Key.Quit, "Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)

    def _list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in recent_sessions():
            self._add(menu, path.name.replace("&", "&&"), partial(self._window.sources.open, path))
        if menu.isEmpty():
            menu.addAction("None yet").setEnabled(False)

    def _edit(self, menu: QMenu) -> None:
        keys = UndoKeys(self._frame, self._window.document)
        menu.addActions([keys.undo, keys.redo])
        menu.addSeparator()
        self._add(menu, "&Names and units…", self._window.edit_names, when=self._has_study)

    def _run(self, menu: QMenu) -> None:
        window, add = self._window, partial(self._add, menu)
        trainer = window.trainer

        def ready() -> bool:
            return self._has_study() and not trainer.busy

        def trains() -> bool:
            return self._has_study() and window.workspace.wizard.path.trains

        def sweeps() -> bool:
            study = window.document.study
            return trains() and study is not None and study.uses("method")

        def has_cases() -> bool:
            study = window.document.study
            return trains() and study is not None and len(cases_of(study)) > 1

        self._start = add(
            "&Train", lambda: window.workspace.wizard.train(), "Ctrl+Return", "F5", when=ready
        )
        add(
            "Train all &cases",
            lambda: window.workspace.wizard.train_cases(),
            when=ready,
            only=has_cases,
        )
        add(
            "&Retrain", lambda: window.workspace.wizard.retrain(), "Ctrl+R", when=ready, only=trains
        )
        add("&Stop", trainer.stop, Key.Cancel, "Ctrl+.", when=lambda: trainer.busy)
        add("S&weep…", lambda: window.workspace.wizard.sweep(), when=ready, only=sweeps)
        menu.addSeparator()
        document = window.document
        add("Re&name", lambda: window.workspace.run_list.rename(), when=self._has_choice)
        add("&Load its settings", window.sources.chosen_run, when=self._has_choice)
        add("&Delete", document.delete_chosen, when=self._has_choice)
        add("&Undo delete", document.undo_delete, when=lambda: document.deleted)

    def _view(self, menu: QMenu) -> None:
        window, add = self._window, partial(self._add, menu)
        self._steps = []
        for number, title in enumerate(("Problem", "Split", "Network", "Train", "Use"), 1):
            go = partial(window.go_to_step, number - 1)
            only = partial(self._has_step, number)
            self._steps.append(
                add(f"&{number} {title}", go, f"Ctrl+{number}", when=self._has_study, only=only)
            )
        menu.addSeparator()
        self._presenting = add("&Presentation mode", self._present, Key.FullScreen, "F11")
        self._presenting.setCheckable(True)
        add("Larger &text", partial(self._zoom, 0.1), Key.ZoomIn, "Ctrl+=")
        add("S&maller text", partial(self._zoom, -0.1), Key.ZoomOut)
        add("&Ordinary text", partial(self._zoom, 0), "Ctrl+0")
        menu.addSeparator()
        group = QActionGroup(self)
        remembered = recall("scheme", "system")
        theme().choose(remembered if remembered in _SCHEMES else "system", theme().scale)
        for scheme, title in _SCHEMES.items():
            item = group.addAction(add(title, partial(self._scheme, scheme)))
            item.setCheckable(True)
            item.setChecked(scheme == theme().scheme)

    def _present(self) -> None:
        on = self._presenting.isChecked()
        theme().present(on)
        state, full = self._frame.windowState(), Qt.WindowState.WindowFullScreen
        self._frame.setWindowState(state | full if on else state & ~full)

    def _zoom(self, change: float) -> None:
        scale = min(max(round(theme().scale + change, 1), 0.8), 2.0) if change else 1.0
        theme().choose(theme().scheme, scale)

    def _scheme(self, scheme: str) -> None:
        remember("scheme", scheme)
        theme().choose(scheme, theme().scale)

    def _help(self, menu: QMenu) -> None:
        about = (
            f"EpiFit {VERSION}\n\nSolves epidemic models and fits data with small neural "
            "networks, in the manner of nftool. It has no tie to MathWorks."
        )
        window, add = self._window, partial(self._add, menu)
        add("&Manual", window.help, Key.HelpContents, "F1")
        add("Coming from &nftool", lambda: window.manual.turn_to("nftool.md"))
        menu.addSeparator()
        add("Add a desktop &launcher", self._add_launcher)
        item = self._add(menu, "&About EpiFit", lambda: questions.tell(self._frame, about))
        item.setMenuRole(QAction.MenuRole.AboutRole)

    def _add_launcher(self) -> None:
        from gui.shell.desktop_launcher import add_launcher

        try:
            words = f"EpiFit now starts like any other program, from {add_launcher()}."
        except InputError as fault:
            words = str(fault)
        questions.tell(self._frame, words)
