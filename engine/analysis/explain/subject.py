"""The model that a request asks about, with the infected states that the user has chosen."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

from engine.analysis.view import Option, Request
from engine.errors import InputError
from engine.problems.equations import Equations
from engine.storage.session import Infected, Usage
from engine.training.study import Study

if TYPE_CHECKING:
    from engine.explaining.explanation import Explanation


def equations_of(request: Request) -> Equations:
    """They lack the value on trial wherever `explanation` can put that in itself."""
    equations = request.study.problem.equations
    assert equations is not None
    if not request.trial:
        return equations
    with suppress(InputError):  # the value on trial may be the way out of a fault, as from N = 0
        if request.trial[0] in _explained(equations, ()).values:
            return equations
    return _rewritten(request.study, request.trial)


@lru_cache(maxsize=2)
def _rewritten(study: Study, trial: tuple[str, float]) -> Equations:
    return equations_of(Request(study.with_value(*trial)))


def chosen_infected(request: Request) -> tuple[str, ...]:
    """Empty where they are left to EpiFit, or were chosen for a model with other states."""
    chosen, states = request.usage.infected, equations_of(request).model.states
    return (
        chosen.states if chosen and set(chosen.states) <= set(chosen.among) == set(states) else ()
    )


def explanation(request: Request) -> "Explanation":
    """The same one for all tabs and the report, so that each part is found once."""
    found = _explained(equations_of(request), chosen_infected(request))
    return _tried(found, request.trial) if request.trial else found


@lru_cache(maxsize=2)
def _tried(explained: "Explanation", trial: tuple[str, float]) -> "Explanation":
    name, value = trial
    return explained.at({name: value} if name in explained.values else {}, rough=True)


@lru_cache(maxsize=4)
def _explained(equations: Equations, infected: tuple[str, ...]) -> "Explanation":
    from engine.explaining.explanation import explain

    return explain(equations, infected)


def runs_in_time(request: Request) -> bool:
    """Unlike a boundary layer or a star. An epidemic does, whatever its variable is called."""
    model = equations_of(request).model
    return not model.boundary and (model.variable == "t" or bool(explanation(request).infected))


def outbreak_titles(request: Request) -> tuple[str, str]:
    """Of the peak and the final size. Neither is called so where the interval cuts it short."""
    outbreak = explanation(request).outbreak
    by = f"by {equations_of(request).model.variable} = {outbreak.until:g}"
    rising = outbreak.peak_time == outbreak.until
    return (
        f"Highest {outbreak.label} {by}" if rising else f"Peak of {outbreak.label}",
        f"Infected {by}" if math.isfinite(outbreak.until) else "Final size",
    )


def choice_remarks(request: Request) -> list[str]:
    chosen = chosen_infected(request)
    return [f"The infected states were chosen by the user: {', '.join(chosen)}."] if chosen else []


def _keep(request: Request, ticked: Sequence[str], states: Sequence[str]) -> Usage:
    return replace(
        request.usage, infected=Infected(tuple(ticked), tuple(states)) if ticked else None
    )


INFECTED = Option(
    "infected",
    "Infected states",
    "Those that carry the infection, whether or not they pass it on yet. EpiFit proposes them.",
    lambda request: equations_of(request).model.states,
    "ticks",
    ticked=lambda request: chosen_infected(request) or explanation(request).infected,
    keep=_keep,
)
