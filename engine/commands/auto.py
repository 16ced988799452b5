"""epifit train --auto"""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from engine.commands.printing import print_sheet
from engine.errors import InputError
from engine.training.auto import Searching, choose
from engine.training.run import Run
from engine.training.study import Study

CHOSEN = (
    "method", "neurons", "activation", "start", "decay", "epochs", "max_fail", "min_grad", "goal",
    "max_mu", "seconds",
)  # fmt: skip
_LINE = 78


def add_auto_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--auto", action="store_true", help="choose size and method by cross-validation")
    add("--decay", type=float, metavar="X", help="the price of large weights, in the method decay")


def chosen_studies(studies: Sequence[Study], arguments: argparse.Namespace) -> list[Study]:
    """Each seed has other test rows, and so a search of its own."""
    for name in CHOSEN:
        if getattr(arguments, name) is not None:
            flag = f"--{name.replace('_', '-')}"
            raise InputError(f"--auto chooses the network and its training. Leave out {flag}.")
    if not sys.stderr.isatty():
        return [choose(study) for study in studies]
    try:
        return [choose(study, watch=_draw) for study in studies]
    finally:
        print(f"\r{'':<{_LINE}}\r", end="", file=sys.stderr, flush=True)


def _draw(stage: Searching) -> None:
    line = f"{stage.share:4.0%} {stage.words}"
    print(f"\r{line:<{_LINE}}", end="", file=sys.stderr, flush=True)


def print_choices(runs: Sequence[Run]) -> None:
    for number, run in enumerate(runs, 1):
        if choice := run.study.choice:
            if len(runs) == 1:
                print_sheet(choice.sheet())
                print(f"\n{choice.sentence()}\n")
            else:
                print(f"Run {number}: {choice.sentence()}")


def choice_record(run: Run) -> dict[str, Any] | None:
    if not (choice := run.study.choice):
        return None
    tried = [
        asdict(one.candidate) | {"rmse": one.rmse, "share": one.share} for one in choice.trials
    ]
    return tried[0] | {"sentence": choice.sentence(), "rows": choice.rows, "candidates": tried}
