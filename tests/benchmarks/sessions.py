"""A long day in the real window: memory over many rounds, and a session of a thousand runs."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from engine import Session, Stopping, load_study, save_session, train_many
from tests.benchmarks.driven_window import drive, until
from tests.benchmarks.machine import resident_bytes
from tests.benchmarks.processes import call_apart
from tests.benchmarks.result import Result

ROUNDS, RUNS = 200, 1000


def study(epochs):
    return replace(load_study("covid-seipahrf"), stopping=Stopping(epochs=epochs))


def memory_by_round():
    def script(window):
        for _ in range(ROUNDS):
            window.workspace.wizard.retrain()
            yield from until(lambda: not window.trainer.busy)
            yield from window.settle(0.03)
            window.document.delete_chosen()
            window.trials.append(resident_bytes() / 1e6)

    return drive(study(100), script)


def open_and_scroll(path):
    def script(window):
        began = time.perf_counter()
        window.sessions.open(Path(path))
        yield from window.settle(0)
        window.repaint()
        window.trials.append(time.perf_counter() - began)
        if len(window.document.runs) != RUNS:
            raise RuntimeError("The session did not open.")
        runs = window.workspace.run_list
        for row in range(0, RUNS, 3):  # a notch of the wheel each
            began = time.perf_counter()
            runs.verticalScrollBar().setValue(row)
            runs.viewport().repaint()
            window.trials.append(time.perf_counter() - began)
            yield

    return drive(None, script)


def measure():
    memory = np.array(call_apart(memory_by_round, display=True))
    early, middle, late = (np.median(memory[end - 20 : end]) for end in (40, 120, ROUNDS))
    yield Result(
        f"growth of memory over the last 80 of {ROUNDS} rounds of train and delete",
        *(100 * (late / middle - 1), "%", 2),
        detail=f"{early:.0f}, {middle:.0f} and {late:.0f} MB by rounds 40, 120 and {ROUNDS}",
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.h5")
        save_session(Session(tuple(train_many(study(200).seeded(RUNS)))), path)
        opening, *frames = call_apart(open_and_scroll, str(path), display=True)
        size = f"{path.stat().st_size / 1e6:.0f} MB"
    yield Result(f"opening {RUNS:,} runs, until their plot is drawn", opening, "s", 3, detail=size)
    detail = f"median {1000 * np.median(frames):.1f} ms"
    yield Result(
        "slowest frame in scrolling through them", 1000 * max(frames), "ms", 33, detail=detail
    )
