"""The open session: the wizard's study, the outcomes, and which of them are on show."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal

from engine.analysis.view import Outcome, Request, problem_of
from engine.calibration.outcome import Calibration
from engine.problems.plan import Plan
from engine.problems.problem import Problem
from engine.storage.session import Session, Usage
from engine.training.cases import runs_of_problem
from engine.training.run import Run, best_index
from engine.training.study import Study
from engine.wording import counted
from gui.session.history import History, Settings

_MOST_UNDONE = 20
_GROUPS = "calibrations", "runs"


class Origin(NamedTuple):
    """The session's file, as it was when last read or written here."""

    path: Path
    fingerprint: str


class Document(QObject):
    loaded = Signal()
    study_changed = Signal()
    tried = Signal()  # a slider has moved, and is still held
    source_changed = Signal()  # another problem was brought in
    runs_changed = Signal()
    shown_changed = Signal()
    view_changed = Signal()  # between the wizard's model and what is chosen
    live_changed = Signal()  # a newer snapshot of the run in training
    usage_changed = Signal()
    names_changed = Signal()  # the display names, which every plot and table follows
    edited = Signal()  # anything that is saved has changed
    file_changed = Signal()
    history_changed = Signal()
    restored = Signal(str)  # by Undo or Redo, which it tells in words

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.study: Study | None = None
        self.trial: tuple[str, float] | None = None  # that slider's name and value
        self.study_changed.connect(self._drop_trial)
        self.repeats = 1
        self.runs: tuple[Run, ...] = ()
        self.chosen: tuple[Outcome, ...] = ()  # all of one kind; none stands for the wizard's model
        self.live: Run | None = None
        self.model_in_view = False  # for the moment, in place of what is chosen or in training
        self.usage = Usage()
        self._names = self.usage.names
        for signal in (self.usage_changed, self.source_changed):
            signal.connect(self._follow_names)
        self.plan: Plan | None = None  # put aside, while the wizard has its model for training
        self.calibrations: tuple[Calibration, ...] = ()
        self.deleted: deque[tuple[str, dict[int, Outcome]]] = deque(maxlen=_MOST_UNDONE)
        self.origin: Origin | None = None
        self.modified = False
        self.history = History()
        self._model_saved: Study | None = None
        self._brought_in: Study | None = None

    @property
    def path(self) -> Path | None:
        return self.origin.path if self.origin else None

    @property
    def groups(self) -> tuple[Sequence[Outcome], ...]:
        """What the list shows: the wizard's model, the fits and the runs."""
        model = [self.study] if self.study and self.has_model else []
        return model, self.calibrations, self.runs

    @property
    def shown(self) -> Run | None:
        """The run in training, or else the chosen one."""
        return self.live or self.chosen_run

    @property
    def chosen_run(self) -> Run | None:
        first = self.chosen[0] if self.chosen else None
        return next((run for run in self.runs if run is first), None)

    @property
    def chosen_fit(self) -> Calibration | None:
        first = self.chosen[0] if self.chosen else None
        return next((fit for fit in self.calibrations if fit is first), None)

    @property
    def comparable(self) -> Sequence[Outcome]:
        """The runs of the problem on show, or the fits. A fit leads, since its counts decide on
        its rivals."""
        if self.runs and not self.chosen_fit:
            return request.kin if (request := self.finished_request) else ()
        return sorted(self.calibrations, key=lambda fit: fit is not self.chosen_fit)

    @property
    def session(self) -> Session:
        return Session(
            self.runs, self.study, self.repeats, self.usage, self.plan, self.calibrations
        )

    @property
    def request(self) -> Request | None:
        """Of what the tabs show."""
        if self.trial and self.study and self.shows_model:
            return replace(self._request(self.study, ()), trial=self.trial)
        if self.live is None or self.shows_model:
            return self.finished_request
        return self._request(self.live, self.chosen if self.chosen_run else ())

    @property
    def finished_request(self) -> Request | None:
        """Of what the list marks, even while a run is training."""
        outcomes = self.viewed or self.groups[0]
        return self._request(outcomes[0], self.viewed) if outcomes else None

    @property
    def viewed(self) -> tuple[Outcome, ...]:
        """What is chosen, unless the model stands in its place."""
        return () if self.shows_model else self.chosen

    @property
    def shows_model(self) -> bool:
        return self.has_model and (self.model_in_view or not (self.chosen or self.live))

    def view_model(self, wanted: bool) -> None:
        if wanted != self.model_in_view:
            self.model_in_view = wanted
            self.view_changed.emit()

    def _request(self, outcome: Outcome, chosen: Sequence[Outcome]) -> Request:
        return Request(
            outcome, self.runs, chosen, {}, self.usage, self.calibrations, draft=self.study
        )

    @property
    def has_model(self) -> bool:
        return self.study is not None and self.study.problem.equations is not None

    @property
    def holds_typed_model(self) -> bool:
        """Whether the wizard has equations of the user's that no outcome and no file holds."""
        if self.study is None or (typed := self.study.problem.equations) is None:
            return False
        studies = [self._brought_in, self._model_saved, *(run.study for run in self.runs)]
        held = [study.problem.equations for study in studies if study]
        held += [found.problem for found in self.calibrations]
        return typed.text not in {equations.text for equations in held if equations}

    def load(self, session: Session, origin: Origin | None) -> None:
        self.study = session.draft or (session.runs[-1].study.editable() if session.runs else None)
        self.repeats, self.runs, self.live = session.repeats, session.runs, None
        self._brought_in, self.chosen, self.usage = None, (), session.usage
        self.plan, self.calibrations = session.plan, session.calibrations
        self.deleted.clear()
        self.history.clear()
        self.history_changed.emit()
        self.study_changed.emit()
        self.source_changed.emit()
        self.runs_changed.emit()
        fits = self.calibrations[-1:]
        fitting = self.study is not None and self.study.problem.counts is not None
        self.choose(fits if fitting and fits else self._own_runs()[-1:] or self.runs[-1:] or fits)
        self.saved_as(origin)
        self.loaded.emit()

    def _own_runs(self) -> Sequence[Run]:
        """Those of the wizard's problem."""
        return runs_of_problem(self.study.problem, self.runs) if self.study else ()

    def _choose_own(self) -> None:
        """Another problem's outcome gives way to the latest run of the wizard's, or to none."""
        shown = problem_of(self.chosen[0]) if self.chosen else None
        if shown and self.study and shown.identity != self.study.problem.identity:
            self.choose(self._own_runs()[-1:])

    def note_model_saved(self) -> None:
        self._model_saved = self.study

    def saved_as(self, origin: Origin | None) -> None:
        self.origin, self.modified = origin, False
        self.file_changed.emit()

    def bring_in(self, study: Study, repeats: int = 1) -> None:
        """Puts another problem into the wizard. The runs stay, but only its own are shown."""
        before = self._settings
        if self.study is None or study.title != self.study.title:
            self.plan = None
        self.study, self.repeats, self._brought_in = study, repeats, study
        if before.study is not None:
            self.history.close_step()
            self._note(before, f"the change to {study.title}")
        self._choose_own()
        self.study_changed.emit()
        self.source_changed.emit()
        if self.runs or self.calibrations or self.path:  # an untouched example is nothing to save
            self.touch()

    def edit(self, study: Study, words: str = "") -> None:
        """`words` follow "Undo" in the menu; without them, the setting that differs is named."""
        self._edit(study, self._settings, words)

    def _edit(self, study: Study, before: Settings | None, words: str = "") -> None:
        held = self.study
        if held is None or study != held or study.origin is not held.origin:
            self.study = study.after(held) if held else study
            if before:
                self._note(before, words)
            self.study_changed.emit()
            self.touch()

    def try_value(self, name: str, value: float) -> None:
        """For the model's tabs alone, which is quicker than an edit of its text."""
        self.trial = name, value
        self.tried.emit()

    def end_trial(self) -> None:
        """Where no edit has ended it, the tabs go back to the study as it is."""
        if self.trial:
            self.study_changed.emit()

    def _drop_trial(self) -> None:
        self.trial = None

    def set(self, path: str, value: object, words: str = "") -> None:
        """Changes one setting, named as in "network.activation"."""
        self.edit(_replaced(self.study, path.split("."), value), words)

    def amend(self, path: str, value: object) -> None:
        """A change that follows from the user's last one, and is undone with it."""
        self._edit(_replaced(self.study, path.split("."), value), None)

    def set_repeats(self, repeats: int) -> None:
        before, self.repeats = self._settings, repeats
        self._note(before)
        self.study_changed.emit()
        self.touch()

    def add(self, runs: Sequence[Run]) -> None:
        """Adds finished runs and shows the best of one kind: the first in the wizard's case."""
        if runs:
            kind = attrgetter("family", "study.method", "study.case")
            case = self.study.case if self.study else None
            first = next((run for run in runs if run.study.case == case), runs[0])
            self.live, alike = None, [run for run in runs if kind(run) == kind(first)]
            self._set("runs", (*self.runs, *runs), [alike[best_index(alike)]])

    def open_run(self, run: Run, study: Study) -> None:
        """One that was trained elsewhere, with its problem for the wizard."""
        self.bring_in(study)
        self._set("runs", (*self.runs, run), [run])

    def replace_outcome(self, old: Outcome, new: Outcome) -> None:
        if group := self._group_of(old):
            self._set(group, [new if o is old else o for o in getattr(self, group)], [new])

    def delete_chosen(self) -> None:
        if self.chosen and (group := self._group_of(self.chosen[0])):
            chosen, held = set(self.chosen), getattr(self, group)
            gone = {place: outcome for place, outcome in enumerate(held) if outcome in chosen}
            self.deleted.append((group, gone))
            what = counted(len(gone), "run" if group == "runs" else "fit")
            self.history.note_deletion(f"deleting {what}", _MOST_UNDONE)
            self.history_changed.emit()
            left = [outcome for outcome in held if outcome not in chosen]
            self._set(group, left, left[min(gone) :][:1] or left[-1:])

    def undo_delete(self) -> None:
        if self.deleted:
            group, gone = self.deleted.pop()
            self.history.forget_deletion()
            self.history_changed.emit()
            held = list(getattr(self, group))
            for place, outcome in gone.items():
                held.insert(place, outcome)
            self._set(group, held, list(gone.values()))

    def undo(self) -> None:
        """The last edit or deletion. A deletion is never redone, so neither key loses a run."""
        if self.history.past:
            change = self.history.past[-1]
            if change.settings is None:
                self.undo_delete()
            else:
                self._restore(self.history.go(True, self._settings))
            self.restored.emit(f"Undid {change.words}.")

    def redo(self) -> None:
        if self.history.future:
            words = self.history.future[-1].words
            self._restore(self.history.go(False, self._settings))
            self.restored.emit(f"Redid {words}.")

    @property
    def _settings(self) -> Settings:
        return Settings(self.study, self.repeats, self.usage, self.plan, self._brought_in)

    def _note(self, before: Settings, words: str = "") -> None:
        if not before.same(self._settings):
            self.history.note(before, self._settings, words)
            self.history_changed.emit()

    def _restore(self, settings: Settings) -> None:
        held = self._settings
        self.study, self.repeats, self.usage, self.plan, self._brought_in = settings
        self.history_changed.emit()
        if self._brought_in is not held.brought_in:
            self._choose_own()
        if self.study is not held.study or self.repeats != held.repeats:
            self.study_changed.emit()
        if self._brought_in is not held.brought_in:
            self.source_changed.emit()
        if self.usage is not held.usage:
            self.usage_changed.emit()
        self.touch()

    def _group_of(self, outcome: Outcome) -> str | None:
        return next((name for name in _GROUPS if outcome in getattr(self, name)), None)

    def _set(self, group: str, held: Sequence[Outcome], chosen: Sequence[Outcome]) -> None:
        setattr(self, group, tuple(held))
        self.chosen, self.model_in_view = tuple(chosen), False
        self.runs_changed.emit()
        self.shown_changed.emit()
        self.touch()

    def use(self, words: str = "", /, **changes: Any) -> None:
        if (usage := replace(self.usage, **changes)) != self.usage:
            before, self.usage = self._settings, usage
            self._note(before, words)
            self.usage_changed.emit()
            self.touch()

    def _follow_names(self) -> None:
        before, self._names = self._names, self.usage.names
        if before != self._names:
            self.names_changed.emit()

    def type_value(self, name: str, text: str) -> None:
        """Of an input, in the Use step. Nothing stands for its default."""
        typed = dict(self.usage.typed) | {name: text}
        self.use(f"the change to {name}", typed=tuple(item for item in typed.items() if item[1]))

    def turn_to(self, problem: Problem) -> None:
        """Takes the same model along another path. The set-up of a fit is kept for the way back."""
        assert self.study is not None
        before = self._settings
        self.plan = None if problem.counts else self.study.problem.counts
        advised = problem.recommendation()
        method = advised.method if advised else self.study.method
        words = f"the turn to {'fitting' if problem.counts else 'training'}"
        self._edit(replace(self.study, problem=problem, method=method), before, words)

    def keep_calibration(self, new: Calibration) -> None:
        self._set("calibrations", (*self.calibrations, new), [new])

    def choose(self, outcomes: Sequence[Outcome]) -> None:
        """Those of the last one's kind."""
        group = self._group_of(outcomes[-1]) if outcomes else None
        alike = set(getattr(self, group)) if group else set()
        self.chosen = tuple(outcome for outcome in outcomes if outcome in alike)
        self.model_in_view = bool(outcomes) and not self.chosen
        self.shown_changed.emit()

    def show_live(self, run: Run | None) -> None:
        was_live, self.live = self.live is not None, run
        if was_live and run is not None:
            self.live_changed.emit()
        elif was_live or run is not None:
            self.model_in_view &= was_live
            self.shown_changed.emit()

    def touch(self) -> None:
        if not self.modified:
            self.modified = True
            self.file_changed.emit()
        self.edited.emit()


def _replaced(settings: Any, path: list[str], value: object) -> Any:
    name, *deeper = path
    new = _replaced(getattr(settings, name), deeper, value) if deeper else value
    return replace(settings, **{name: new})
