"""The chance that a state passes a threshold, such as the number of hospital beds."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.analysis.learnt import Learnt
from engine.analysis.scenarios.bands import band_series, quantiles
from engine.analysis.scenarios.draws import Draws
from engine.analysis.scenarios.quantities import TIMES, extremes, unfinished_words
from engine.analysis.view import Request, View
from engine.arrays import Floats
from engine.errors import InputError
from engine.exhibits.figure import Figure, Panel, Series
from engine.exhibits.labels import measured, named, phrase
from engine.exhibits.sheet import shown
from engine.problems.ranges import typed_number

_NOTABLE = 0.02  # between the least and the most that a chance may be


class Chance(NamedTuple):
    value: float
    least: float  # were every peak off by the network's largest error
    most: float


def chance_of(margins: Floats, error: float) -> Chance:
    """`margins` are how far each scenario passes the threshold."""
    return Chance(*(float(np.mean(margins > shift)) for shift in (0.0, error, -error)))


def percent(share: float) -> str:
    """A finite sample shows nothing to be impossible, or certain."""
    if not 0.001 <= share <= 0.999:
        return "under 0.1 %" if share < 0.5 else "over 99.9 %"
    return f"{100 * share:.{0 if 0.05 <= share <= 0.95 else 1}f} %"


def threshold(request: Request) -> Figure:
    learnt, asked = Learnt(request.run), request.usage.asked
    draws, state, level = (
        Draws.of(learnt, asked),
        learnt.state(asked.state),
        _level(asked.threshold),
    )
    sets, times, sign = draws.sets(), learnt.times(TIMES), -1 if asked.below else 1
    curves = learnt.network.quick_scenarios(sets, times, state)
    found = extremes(learnt, sets, state, asked.below)
    name, passes = learnt.states[state], "falls below" if asked.below else "rises above"
    event = phrase("Chance that ", named(name), f" {passes} ")
    series, warnings = band_series(times, quantiles(curves)), [draws.warning()]
    low, middle, high = (shown(float(v), 4) for v in np.quantile(found.values, [0.025, 0.5, 0.975]))
    extreme = f"The {'lowest value' if asked.below else 'peak'} of {name} is {middle} in the median"
    note = f"{extreme}, and from {low} to {high} in 95 % of scenarios."
    if level is None:
        ordered = sign * np.sort(sign * found.values)[:: len(sets) // 256]
        shares = 100 * (1 - np.arange(len(ordered)) / len(ordered))
        title, label = phrase(event, "each level"), phrase("Level of ", measured(name))
        second = Panel(title, [Series("", ordered, shares, colour="test")], label, "Chance (%)")
    else:
        chance = chance_of(sign * (found.values - level), learnt.errors[state])
        words, doubtful = _chance_words(chance, draws.cut)
        note = f"The chance that {name} {passes} {level:,.10g} within the interval {words} {note}"
        if doubtful:
            warnings.append(
                f"The network's own error leaves this chance anywhere from {percent(chance.least)} "
                f"to {percent(chance.most)}. Train it for longer, or on narrower ranges."
            )
        passed = np.logical_or.accumulate(sign * (curves - level) > 0, axis=1)
        passed |= (sign * (found.values - level) > 0)[:, None] & (times >= found.times[:, None])
        series.append(Series("Threshold", times[[0, -1]], np.full(2, level), "dashed", "test"))
        axis = learnt.problem.input_axis()
        second = Panel(
            phrase(event, f"{level:,.10g}: {percent(chance.value)}"),
            [Series("", times, 100 * passed.mean(axis=0), colour="test")],
            axis.label,
            "Chance by then (%)",
            y_range=(0, 100),
            x_origin=axis.origin,
        )
    warnings.append(unfinished_words(learnt, state, found.times, asked.below))
    return Figure(
        f"Chance of passing a threshold of {name}",
        [replace(learnt.panel(state, series), y_label=measured(name)), second],
        note=f"{note} {draws.sentence()} {learnt.error_words([state])}",
        warning=" ".join(filter(None, warnings)),
    )


def _level(text: str) -> float | None:
    try:
        return typed_number(text) if text.strip() else None
    except ValueError:
        raise InputError(
            f"The threshold '{text[:40]}' is not a number. Write it as in 2500 or 0.25, with a "
            "point and no commas."
        ) from None


def _chance_words(chance: Chance, cut: float) -> tuple[str, bool]:
    """The draws that were left out might all have passed, or none."""
    least, most = percent(chance.least * (1 - cut)), percent(chance.most * (1 - cut) + cut)
    causes = "the network's error" + (" and the draws left out" if cut else "")
    allowing = f"; allowing for {causes}, from {least} to {most}" if least != most else ""
    return f"is {percent(chance.value)}{allowing}.", chance.most - chance.least > _NOTABLE


VIEW = View(
    "threshold",
    "Threshold",
    "The chance of passing a level, such as the number of hospital beds.",
    threshold,
)
