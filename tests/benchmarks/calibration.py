"""The whole calibrate command on the boarding school, from Python's start to its exit."""

import json

import numpy as np

from tests.benchmarks.machine import timed
from tests.benchmarks.processes import python
from tests.benchmarks.result import Result

GUESSES = (1, 0.5), (0.167, 0.044), (0.167, 4.4), (16.7, 0.044), (16.7, 4.4)


def measure(repeats=3):
    for beta, gamma in GUESSES:
        line = f"main.py calibrate boarding-school --set beta={beta} --set gamma={gamma} --json"
        outputs, seconds = zip(*(timed(python, *line.split()) for _ in range(repeats)), strict=True)
        detail = f"sum of squares {json.loads(outputs[0])['sse']:.2f}"
        what = f"calibrate from beta = {beta}, gamma = {gamma}"
        yield Result(what, np.median(seconds), "s", at_most=3, detail=detail)
