"""From the start of a process to its first painted window, against an empty plotting window."""

import time
from statistics import median

from tests.benchmarks.processes import call_apart, python
from tests.benchmarks.result import Result

# Put before both programs: prints the time once the first painting is over, and leaves.
PROBE = """
import os, time
from PySide6 import QtCore, QtWidgets

class Paints(QtCore.QObject):
    def eventFilter(self, watched, event):
        if event.type() == QtCore.QEvent.Type.Paint:
            QtCore.QTimer.singleShot(0, lambda: (print(time.time(), flush=True), os._exit(0)))
        return False

class Application(QtWidgets.QApplication):
    def exec(self):
        paints = Paints()
        self.installEventFilter(paints)
        QtCore.QTimer.singleShot(60_000, lambda: self.exit(1))
        return super().exec()

QtWidgets.QApplication = Application
"""
EPIFIT = """
import runpy
runpy.run_path("main.py", run_name="__main__")
"""
EMPTY = """
import pyqtgraph
application = QtWidgets.QApplication([])
window = QtWidgets.QMainWindow()
window.setCentralWidget(pyqtgraph.PlotWidget())
window.show()
raise SystemExit(application.exec())
"""


def measure(repeats=7):
    # Apart, so that a virtual display is up before the clock starts.
    ours, empty = call_apart(median_starts, repeats, display=True)
    yield Result(
        f"start to a painted window against an empty one, medians of {repeats}",
        ours / empty,
        "times",
        at_most=2,
        detail=f"{ours:.3g} s against {empty:.3g} s",
    )


def median_starts(repeats):
    # The first round only fills the caches of files and bytecode.
    _, *rounds = ([start(EPIFIT), start(EMPTY)] for _ in range(repeats + 1))
    return [median(seconds) for seconds in zip(*rounds, strict=True)]


def start(program):
    began = time.time()
    return float(python("-c", PROBE + program)) - began
