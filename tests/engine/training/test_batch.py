"""Many runs, in this process and in workers."""

import threading
import time

import pytest

from engine.errors import Cancelled
from engine.optimizers.step import Stop
from engine.training import batch
from engine.training.batch import Progress, train_many
from engine.training.loop import train
from tests.engine.studies import decay_study, noisy_study


@pytest.fixture
def processes(monkeypatch):
    started = []

    class Watched(batch.WorkerProcess):
        def __init__(self):
            super().__init__()
            self.orders = 0
            started.append(self)

        def train(self, study):
            self.orders += 1
            return super().train(study)

    monkeypatch.setattr(batch, "WorkerProcess", Watched)
    threads = threading.active_count()
    yield started
    assert all(worker._process.poll() is not None for worker in started)
    assert threading.active_count() == threads


def holding_back(until):
    """A checkpoint that keeps this thread waiting, so that the worker gets its share."""

    def checkpoint():
        deadline = time.monotonic() + 120
        while not until():
            assert time.monotonic() < deadline
            time.sleep(0.01)

    return checkpoint


def test_results_do_not_depend_on_the_workers(processes):
    studies = [
        *decay_study("ga-asa", epochs=5).seeded(2),
        *noisy_study("scg", epochs=9).seeded(2),
        *decay_study("lm").seeded(3),
    ]
    wait = holding_back(lambda: not processes or processes[0].orders >= 5)
    shared = train_many(studies, wait, workers=2)
    assert processes[0].orders >= 5
    for run, study in zip(shared, studies, strict=True):
        alone = train(study)
        assert run.study == alone.study
        assert run.outputs.tobytes() == alone.outputs.tobytes()


def test_the_run_of_a_worker_that_dies_is_made_elsewhere(processes, monkeypatch):
    original = batch.WorkerProcess.train
    monkeypatch.setattr(batch.WorkerProcess, "train", lambda w, s: w.kill() or original(w, s))
    wait = holding_back(lambda: not processes or processes[0].orders)
    runs = train_many(decay_study().seeded(3), wait, workers=2)
    assert [run.study.seed for run in runs] == [0, 1, 2]


def test_stop_keeps_the_finished_runs(processes):
    seen = [Progress(5)]

    def checkpoint():
        if len(seen[-1].finished) == 2 and seen[-1].live:
            raise Cancelled

    runs = train_many(decay_study().seeded(5), checkpoint, seen.append, workers=1)
    assert [(run.study.seed, run.stop) for run in runs] == [(0, Stop.EPOCHS), (1, Stop.EPOCHS)]


def test_time_left_follows_from_the_pace_so_far():
    run = train(decay_study())
    assert Progress(10, (run, run), seconds=60).in_words() == "2 of 10 runs done, about 4 min left"
