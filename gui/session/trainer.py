"""Trains or fits studies in the background, and passes their progress to the document."""

import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from engine.calibration.outcome import Calibration
from engine.errors import Cancelled, InputError
from engine.problems.counts import CountsProblem
from engine.training.auto import choose
from engine.training.batch import Progress, train_many
from engine.training.cases import all_cases
from engine.training.run import Run
from engine.training.study import Study
from gui.session.document import Document
from gui.worker import Job, Worker

# A signal for each epoch would build a backlog, so the latest snapshot is fetched on a timer.
_FETCH_MS = 70
# Drawing holds Python's lock and so holds training up: it may take this share of the time.
_DRAWING_SHARE = 0.12
_PREPARING_SHARE = 0.12  # likewise, for the outputs of a snapshot
_BLINK = 0.25  # seconds; a snapshot that the finished run would replace sooner is not drawn


class _Stage(NamedTuple):
    """Of a fit, or of the search for a network."""

    words: str
    share: float


class Trainer(QObject):
    started = Signal()
    stopping = Signal()
    progressed = Signal(str, float)  # in words, and from 0 to 1
    delivered = Signal(str)  # the runs are in the document; the key of the view that they are for
    ended = Signal(str)
    refused = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._worker = Worker(self)
        self._worker.idle.connect(self._tidy)
        self._timer = QTimer(self, interval=_FETCH_MS)
        self._timer.timeout.connect(self._fetch)
        self._job: Job | None = None  # until its runs are in the document
        self._view = ""
        self._closing_words = ""
        self._drawn_at = (0.0, 0.0)  # by the clock, and by the GUI thread's processor time

    @property
    def busy(self) -> bool:
        return self._worker.busy

    @property
    def finished_so_far(self) -> tuple[Run, ...]:
        """The runs of this batch that are not yet in the document."""
        return progress.finished if (progress := self._progress()) else ()

    def train(self) -> None:
        """The wizard's study, as many times as it asks for."""
        study, repeats = self._document.study, self._document.repeats
        if study is not None:
            self.train_plan(lambda: study.seeded(repeats if study.uses("seed") else 1), "folds")

    def train_cases(self) -> None:
        """As `train` does, in each case of the wizard's model."""
        study, repeats = self._document.study, self._document.repeats
        if study is not None and not self.busy:
            self._view, self._closing_words = "cases", "Stopped before training began."
            self._worker.submit(partial(_train_cases, study, repeats), self._done, self._failed)
            self._announce()

    def train_plan(self, plan: Callable[[], Sequence[Study]], view: str = "") -> None:
        """`plan` is called off the GUI thread."""
        if self.busy:
            return
        self._view, self._closing_words = view, "Stopped before training began."
        self._worker.submit(lambda job: _train(plan(), job), self._done, self._failed)
        self._announce()

    def find_best(self) -> None:
        """Chooses a network for the wizard's table, and trains it."""
        if not self.busy and (study := self._document.study):
            self._view, self._closing_words = "candidates", "Stopped before a network was chosen."
            self._worker.submit(partial(_find_best, study), self._done, self._failed)
            self._announce()

    def fit(self) -> None:
        """The wizard's model to its counts."""
        if not self.busy and (study := self._document.study):
            self._closing_words = "Stopped before there was a fit."
            self._worker.submit(partial(_fit, study), partial(self._fitted, study), self._failed)
            self._announce()

    def _announce(self) -> None:
        self._job = self._worker.job
        self._drawn_at = time.perf_counter(), time.thread_time()
        self._timer.start()
        self.started.emit()
        self.progressed.emit("Getting ready…", 0.0)

    def stop(self) -> None:
        self._timer.stop()  # drawing one more snapshot would only delay the result
        self._worker.stop()
        self.stopping.emit()

    def finish(self) -> None:
        """Stops, and returns once what is worth keeping is among the runs."""
        self._worker.finish()

    def _progress(self) -> Progress | None:
        progress = self._job.progress if self._job else None
        return progress if isinstance(progress, Progress) else None

    def _fetch(self) -> None:
        if self._job and isinstance(self._job.progress, _Stage):
            self.progressed.emit(*self._job.progress)
        (then, spent), now = self._drawn_at, (time.perf_counter(), time.thread_time())
        passed, drawing = now[0] - then, now[1] - spent
        if (progress := self._progress()) and (drawing <= _DRAWING_SHARE * passed or passed > 1):
            self._drawn_at = now
            live, share = progress.live, progress.share
            lasts = progress.seconds * (1 - share) >= _BLINK * share
            if live is not None and live is not self._document.live and lasts:
                self._document.show_live(live)
            self.progressed.emit(progress.in_words(), progress.share)

    def _done(self, runs: Sequence[Run]) -> None:
        progress, self._job = self._progress(), None
        if runs and progress:
            self._closing_words = runs[0].ending()
            if runs[0].whole and (choice := runs[0].study.choice):
                self._closing_words = f"Chose {choice.in_words()}."
            if progress.total > 1:
                self._closing_words = f"{len(runs)} of {progress.total} runs are done."
            self._document.add(runs)
            self.delivered.emit(self._view)

    def _fitted(self, study: Study, found: Calibration) -> None:
        ending = "Stopped" if found.ending == "stopped" else "Fitted"
        self._job, self._closing_words = None, f"{ending} after {found.seconds:.1f} s."
        if self._document.study == study:  # as the fit spells it, so that the two are seen to agree
            self._document.amend("problem", CountsProblem.of(found.problem, found.plan))
        self._document.keep_calibration(found)
        self.delivered.emit("")

    def _failed(self, fault: InputError) -> None:
        self.refused.emit(str(fault))

    def _tidy(self) -> None:
        self._timer.stop()
        if self._job and not isinstance(self._job.error, Cancelled | None):
            self._closing_words = "It could not go on."
        kept, self._job = self.finished_so_far, None
        self._document.add(kept)  # a fault in one run loses none of the others
        self._document.show_live(None)
        self.ended.emit(self._closing_words)


def _fit(study: Study, job: Job) -> Calibration:
    from engine.calibration.estimating import calibrate

    problem = CountsProblem.require(study.problem)
    plan = problem.whole_plan()

    def watch(done: int) -> None:
        if done < plan.starts:
            words = f"Searching: start {done + 1} of {plan.starts}"
        elif done == plan.starts:
            words = f"Learning {plan.over_time} over time…" if plan.over_time else "Refining…"
        else:
            words = "Finding the intervals and the forecast…"
        job.report(_Stage(words, (done + 1) / (plan.starts + 3)))

    return calibrate(problem, plan, study.title, job.checkpoint, watch)


def _find_best(study: Study, job: Job) -> list[Run]:
    chosen = choose(study, job.checkpoint, lambda now: job.report(_Stage(now.words, now.share)))
    return _train([chosen], job)


def _train_cases(study: Study, repeats: int, job: Job) -> list[Run]:
    return _train(all_cases(study, repeats if study.uses("seed") else 1, job.checkpoint), job)


def _train(studies: Sequence[Study], job: Job) -> list[Run]:
    due = 0.0

    def watch(progress: Progress) -> None:
        nonlocal due
        if live := progress.live:  # now, so that Stop need not wait for these
            _prepare_table(live)
            if live.curve is None and (began := time.perf_counter()) >= due:
                _ = live.outputs
                due = began + (time.perf_counter() - began) / _PREPARING_SHARE
        job.report(progress)

    runs = train_many(studies, job.checkpoint, watch)
    for run in runs:
        _ = run.scores, run.measures  # computed here, so that the GUI thread finds them ready
        _prepare_table(run)
    return runs


def _prepare_table(run: Run) -> None:
    """What a run on a table is judged against, whatever its network."""
    if run.curve is None:
        _ = run.baselines, run.samples.repeats
