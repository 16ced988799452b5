"""The median curves under uncertainty, with the bands that hold half and 95 % of them."""

import numpy as np

from engine.analysis.learnt import Learnt
from engine.analysis.scenarios.draws import Draws
from engine.analysis.scenarios.quantities import TIMES
from engine.analysis.view import OUTPUT, Request, View
from engine.arrays import Floats
from engine.exhibits.figure import Figure, Series, panels_note
from engine.wording import listed

_QUANTILES = np.array([0.025, 0.25, 0.5, 0.75, 0.975])
_NOTABLE_ERROR = 0.05  # of the band's largest width


def quantiles(curves: Floats) -> Floats:
    """(scenarios, times) -> (quantiles, times). Sorting is faster than np.quantile."""
    ordered = curves.T.copy()
    ordered.sort(axis=1)
    return ordered[:, (_QUANTILES * len(curves)).astype(int)].T.astype(float)


def band_series(times: Floats, levels: Floats) -> list[Series]:
    return [
        Series("95 % of scenarios", times, levels[4], "band", "muted", base=levels[0]),
        Series("50 %", times, levels[3], "band", "train", base=levels[1]),
        Series("Median", times, levels[2], "line", "train"),
    ]


def bands(request: Request) -> Figure:
    learnt = Learnt(request.run)
    draws, times = Draws.of(learnt, request.usage.asked), learnt.times(TIMES)
    sets, panels, blurred = draws.sets(), [], []
    for k in (shown := request.panel_outputs()):
        levels = quantiles(learnt.network.quick_scenarios(sets, times, k))
        panels.append(learnt.panel(k, band_series(times, levels)))
        if learnt.errors[k] > _NOTABLE_ERROR * (levels[4] - levels[0]).max() > 0:
            blurred.append(k)
    note = (
        f"{draws.sentence()} The bands hold at each point, not for whole curves, so the median "
        f"flattens a peak that moves. {learnt.error_words(shown)} "
        f"{panels_note(len(request.outputs()))}"
    )
    warning = draws.warning()
    if blurred:
        names = listed([learnt.states[k] for k in blurred])
        warning += (
            f" The network's own error is over {100 * _NOTABLE_ERROR:.0f} % of the band's width "
            f"for {names}. Train it for longer, or on narrower ranges."
        )
    return Figure("Bands under uncertainty", panels, note=note.strip(), warning=warning.strip())


VIEW = View(
    "bands",
    "Bands",
    "Where the curves lie, if the parameters are as uncertain as you say.",
    bands,
    options=(OUTPUT,),
)
