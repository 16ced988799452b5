"""Keeps a copy of unsaved work, and finds the copies that a crash has left.

Each window has files of its own, and holds a lock on them for as long as its process lives.
"""

import json
import time
import uuid
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from engine.errors import InputError
from engine.files import write_file
from engine.mishaps import own_folder
from engine.storage.session import Session
from gui.document import Document, Origin
from gui.trainer import Trainer
from gui.worker import Worker

_SHORTEST_WAIT_MS = 700
_REST = 10  # times as long as the last copy took, so that a large session stays quick to work in


class Slot:
    """The files of one window: the session, where it was last saved, and the lock."""

    def __init__(self, name: str) -> None:
        self.session = own_folder() / "recovery" / f"{name}.h5"
        self._origin = self.session.with_suffix(".json")
        self._lock = QLockFile(str(self.session.with_suffix(".lock")))
        self._lock.setStaleLockTime(0)  # stale only once its process has gone

    def claim(self) -> bool:
        return self._lock.isLocked() or self._lock.tryLock(0)

    def release(self) -> None:
        self._lock.unlock()

    def write(self, session: Session, origin: Origin | None) -> None:
        from engine.storage.session_writing import save_session

        write_file(self._origin, json.dumps(origin and [str(origin.path), origin.fingerprint]))
        save_session(session, self.session)

    def origin(self) -> Origin | None:
        with suppress(OSError, ValueError, TypeError):
            path, fingerprint = json.loads(self._origin.read_text(encoding="utf-8"))
            return Origin(Path(path), fingerprint)
        return None

    def discard(self) -> None:
        for file in (self.session, self._origin):
            with suppress(OSError):
                file.unlink()
        self.release()


def abandoned() -> list[Slot]:
    """The newest first, and each claimed: release or discard it."""
    found = []
    for file in (own_folder() / "recovery").glob("[!.]*.h5"):
        with suppress(OSError):  # its window may just have closed
            if (slot := Slot(file.stem)).claim():
                found.append((file.stat().st_mtime, slot))
    return [slot for _, slot in sorted(found, key=lambda entry: -entry[0])]


class Autosave(QObject):
    failed = Signal(str)

    def __init__(self, document: Document, trainer: Trainer) -> None:
        super().__init__(document)
        self._document, self._trainer = document, trainer
        self.slot = Slot(uuid.uuid4().hex)
        self._due = False
        self._kept_of_batch = 0
        self._worker = Worker(self)
        self._timer = QTimer(self, singleShot=True, interval=_SHORTEST_WAIT_MS)
        self._timer.timeout.connect(self._copy)
        self._worker.idle.connect(self._schedule)
        document.edited.connect(self._note_change)
        document.file_changed.connect(self._forget_if_saved)
        trainer.progressed.connect(self._note_batch)

    def take_over(self, slot: Slot) -> None:
        """A recovered copy stays on disk until it is saved or written anew."""
        self.discard()
        self.slot = slot

    def flush(self) -> None:
        """Returns once what is unsaved is in the copy, for the next start to offer."""
        self._worker.finish()
        if self._document.modified or self._trainer.finished_so_far:
            self._copy()
            self._worker.finish()
        self._due = False
        self._timer.stop()

    def discard(self) -> None:
        self._due = False
        self._timer.stop()
        self._worker.finish()
        self.slot.discard()

    def _forget_if_saved(self) -> None:
        if not self._document.modified:
            self._kept_of_batch = 0
            self.discard()

    def _note_batch(self) -> None:
        """The finished runs of a long batch reach the document only at its end."""
        if (count := len(self._trainer.finished_so_far)) != self._kept_of_batch:
            self._kept_of_batch = count
            self._note_change()

    def _note_change(self) -> None:
        self._due = True
        self._schedule()

    def _schedule(self) -> None:
        if self._due and not self._timer.isActive() and not self._worker.busy:
            self._timer.start()

    def _copy(self) -> None:
        self._due, began = False, time.perf_counter()
        slot, origin, session = self.slot, self._document.origin, self._document.session
        session = replace(session, runs=(*session.runs, *self._trainer.finished_so_far))
        with suppress(OSError):  # the writing then says what is wrong
            slot.session.parent.mkdir(parents=True, exist_ok=True)
        slot.claim()

        def rest(_: object) -> None:
            wait = round(1000 * _REST * (time.perf_counter() - began))
            self._timer.setInterval(min(max(wait, _SHORTEST_WAIT_MS), 60_000))

        self._worker.submit(lambda job: slot.write(session, origin), rest, self._fail)

    def _fail(self, fault: InputError) -> None:
        self.failed.emit(f"Autosave failed, so save your work yourself. {fault}")
