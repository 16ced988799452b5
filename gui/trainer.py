"""Trains the wizard's study in the background and passes its progress to the document."""

from PySide6.QtCore import QObject, QTimer, Signal

from engine.errors import InputError
from engine.training.run import Run
from engine.training.study import Study
from gui.document import Document
from gui.worker import Job, Worker

# A signal for each epoch would build a backlog, so the latest snapshot is fetched on a timer.
_FETCH_MS = 70


class Trainer(QObject):
    started = Signal()
    progressed = Signal(str, float)  # in words, and from 0 to 1
    ended = Signal(str)
    refused = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._worker = Worker(self)
        self._worker.idle.connect(self._tidy)
        self._timer = QTimer(self, interval=_FETCH_MS)
        self._timer.timeout.connect(self._fetch)
        self._closing_words = ""

    @property
    def busy(self) -> bool:
        return self._worker.busy

    def train(self) -> None:
        study = self._document.study
        if study is None or self.busy:
            return
        self._closing_words = "Stopped before training began."
        self._worker.submit(lambda job: _train(study, job), self._done, self._failed)
        self._timer.start()
        self.started.emit()
        self.progressed.emit("Getting ready…", 0.0)

    def stop(self) -> None:
        self._worker.stop()

    def finish(self) -> None:
        """Stops, and returns once the best network so far is among the runs."""
        self._worker.finish()

    def _fetch(self) -> None:
        run = self._worker.job.progress if self._worker.job else None
        if run is not None and run is not self._document.live:
            self._document.show_live(run)
            most = max(run.study.rules.epochs, 1)
            self.progressed.emit(f"Epoch {run.epochs} of {most}", run.epochs / most)

    def _done(self, run: Run) -> None:
        assert run.stop is not None
        self._closing_words = run.stop.sentence
        self._document.add([run])

    def _failed(self, fault: InputError) -> None:
        self._closing_words = "Training did not start."
        self.refused.emit(str(fault))

    def _tidy(self) -> None:
        self._timer.stop()
        self._document.show_live(None)
        self.ended.emit(self._closing_words)


def _train(study: Study, job: Job) -> Run:
    from engine.training.loop import train

    run = train(study, job.checkpoint, job.report)
    _ = run.scores  # computed here, so that the GUI thread finds them ready
    return run
