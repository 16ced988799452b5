"""How long a parameter's slider takes to redraw each tab of the model, in the real window."""

import time
from statistics import median

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from engine.analysis.explain.matters import ELASTICITIES, MAP, SWEEP
from engine.sources.examples import examples
from tests.benchmarks.driven_window import drive, until
from tests.benchmarks.processes import call_apart
from tests.benchmarks.result import Result

TABS = {
    "Preview": (None, None),
    "Flows": ("flows", None),
    "R0": ("r0", None),
    "Equilibria": ("equilibria", None),
    "Elasticities": ("matters", ELASTICITIES),
    "One parameter": ("matters", SWEEP),
    "R0 over two": ("matters", MAP),
}


def measure(moves=15):
    names = ["sir", *(example.name for example in examples() if example.published)]
    for held, move, target in ((True, "a drag", 50), (False, "an arrow key", None)):
        trials = call_apart(drags, names, moves, held, display=True)
        for title in TABS:
            own = [trial for trial in trials if trial["tab"] == title]
            times = {trial["model"]: 1000 * median(trial["waited"]) for trial in own}
            yield Result(
                f"{title}: from {move} to the painted tab, median of {moves}, slowest model",
                max(times.values()),
                "ms",
                at_most=target,
                detail=", ".join(f"{model} {ms:.0f}" for model, ms in times.items()),
            )


def drags(names, moves, held=True):
    """Each tab is dragged over values that are new to it, so that no cache has the answer."""

    def script(window):
        for name in names:
            window.sources.example(name)
            yield from window.settle()
            slider = _transmission_slider(window)
            slider.setSliderDown(held)
            slider.setValue(slider.maximum() // 4)
            for title, (key, form) in TABS.items():
                yield from window.settle(0.05)
                if drawn := (yield from _open(window, key, form)):
                    times = yield from _drag(slider, drawn, moves)
                    window.trials.append({"model": name, "tab": title, **times})
            slider.setSliderDown(False)
            window.document.note_model_saved()  # or the next example would ask first

    return drive(None, script)


def _transmission_slider(window):
    sliders = window.workspace.wizard.step.model.parameters.sliders
    return next(slider for name, slider in sliders.items() if name.startswith(("β", "beta")))


def _open(window, key, form):
    """Returns a function that gives what the tab has drawn; None if the model lacks that form."""
    results = window.workspace.results
    if key is None:
        results.show_preview()
        return lambda: window.workspace.wizard.step.figure.figure
    tab = results.views[key]
    results.show_view(key)
    yield from window.settle(0.05)
    if form:
        tab.controls["form"].put(form)
        if tab.controls["form"].get() != form:
            return None
        tab.rebuild()
        yield from window.settle(0.05)
    return lambda: tab.exhibit


def _drag(slider, drawn, moves):
    waited, worked = [], []
    for _ in range(moves):
        before, began, used = drawn(), time.perf_counter(), time.process_time()
        slider.setValue(slider.value() + 1)
        yield from until(lambda before=before: drawn() not in (before, None))
        QApplication.sendPostedEvents(None, QEvent.Type.UpdateRequest)
        waited.append(time.perf_counter() - began)
        worked.append(time.process_time() - used)
    return {"waited": waited, "worked": worked}
