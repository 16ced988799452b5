"""The recipes in docs/extending.md work as they are written."""

import re
import sys
from dataclasses import replace
from types import ModuleType

import numpy as np

from engine import Architecture, export_network, train
from engine.networks import activations
from engine.training import methods
from resources import MANUAL
from tests.engine.studies import decay_study

PAGE = (MANUAL / "extending.md").read_text(encoding="utf-8")
ACTIVATION, OPTIMIZER, METHOD = re.findall(r"(?s)```python\n(.*?)```", PAGE)


def test_the_new_activation_trains_and_exports(monkeypatch, tmp_path):
    monkeypatch.setitem(activations.ACTIVATIONS, "softsign", eval(ACTIVATION, vars(activations)))
    run = train(replace(decay_study(epochs=100), network=Architecture((4,), "softsign")))
    for ending in ("py", "m", "c", "xlsx", "onnx", "tex"):
        export_network(run, tmp_path / f"network.{ending}")
    exported, times = {}, np.array([[1.0], [3.0]])
    exec((tmp_path / "network.py").read_text(encoding="utf-8"), exported)
    np.testing.assert_allclose(exported["predict"](times), 2 * np.exp(-times / 2), atol=0.01)


def test_the_new_optimizer_trains(monkeypatch):
    module = ModuleType("engine.optimizers.descent")
    exec(OPTIMIZER, vars(module))
    monkeypatch.setitem(sys.modules, module.__name__, module)
    monkeypatch.setitem(methods.METHODS, "descent", eval(METHOD, vars(methods)))
    errors = train(decay_study("descent", epochs=200)).history["train"]
    assert (np.diff(errors) < 0).all()
    assert errors[-1] < errors[0] / 100
