"""The What matters tab: elasticities, one parameter swept, and R0 over two."""

from collections.abc import Sequence

from engine.analysis.digest import Digest
from engine.analysis.explain.elasticities import elasticities
from engine.analysis.explain.fan import fan, usual_values
from engine.analysis.explain.r0_map import r0_map
from engine.analysis.explain.subject import explanation, runs_in_time
from engine.analysis.view import Option, Request, View

ELASTICITIES, SWEEP, MAP = "Elasticities", "One parameter", "R0 over two"
_CONTACT = "beta", "β"


def _forms(request: Request) -> Sequence[str]:
    explained = explanation(request)
    offered = {ELASTICITIES: explained.infected, SWEEP: True, MAP: len(_in_r0(request)) > 1}
    return [form for form, applies in offered.items() if applies]


def _in_r0(request: Request) -> list[str]:
    """First the contact rate, or else what raises R0 most.

    One that is 0 may matter, though its elasticity is 0. The axes of a map on show stay, so that
    it outlasts a slider's visit to 0.
    """
    explained = explanation(request)
    found = explained.elasticities
    ranked = sorted(found, key=lambda n: (not n.startswith(_CONTACT), -round(found[n], 6)))
    names = [n for n in ranked if found[n]] + [n for n in ranked if not explained.values[n]]
    axes = [request.options.get(option.key, "") for option in (_PARAMETER, _AGAINST)]
    shown = axes if all(name in explained.values for name in axes) else []
    return list(dict.fromkeys([*names, *shown]))


def _parameters(request: Request) -> Sequence[str]:
    """In the order of the text, so that the list holds still while a slider moves."""
    form, values = request.picked(_FORM), explanation(request).values
    if form == ELASTICITIES:
        return ()
    in_r0 = _in_r0(request)
    names = list(values) if form == SWEEP else [n for n in values if n in in_r0]
    return list(dict.fromkeys([*in_r0[:1], *names]))


def _against(request: Request) -> Sequence[str]:
    """First the one that lowers R0 most."""
    if request.picked(_FORM) != MAP:
        return ()
    found, taken = explanation(request).elasticities, request.picked(_PARAMETER)
    others = [name for name in _parameters(request) if name != taken]
    return list(
        dict.fromkeys([min(others, key=lambda name: round(found.get(name, 0), 6)), *others])
    )


def _curves(request: Request) -> Sequence[str]:
    if request.picked(_FORM) != SWEEP:
        return ()
    explained = explanation(request)
    return list(dict.fromkeys(filter(None, [explained.watched, *explained.states])))


def _values(request: Request) -> Sequence[str]:
    if request.picked(_FORM) != SWEEP:
        return ()
    values = usual_values(request, request.picked(_PARAMETER))
    return [f"{values[0]:.4g}:{values[1] - values[0]:.4g}:{values[-1]:.4g}"]


_FORM = Option("form", "Show", "Three ways to see which parameters matter.", _forms)
_PARAMETER = Option("parameter", "Vary", "The parameter to vary.", _parameters, every=False)
_AGAINST = Option("against", "and", "The parameter up the map.", _against, every=False)
_VALUES = Option(
    "values",
    "over",
    "start:step:end, or a list with commas",
    _values,
    "line",
    belongs_to=_PARAMETER.key,
)
_CURVE = Option("curve", "Curve", "The state to draw.", _curves, every=False)


def _build(request: Request) -> Digest:
    form = request.picked(_FORM)
    if form == ELASTICITIES:
        return elasticities(request)
    name = request.picked(_PARAMETER)
    if form == MAP:
        return r0_map(request, name, request.picked(_AGAINST))
    return fan(request, name, request.options.get(_VALUES.key, ""), request.picked(_CURVE))


VIEW = View(
    "matters",
    "What matters",
    "How the results answer to each parameter.",
    _build,
    lambda request: runs_in_time(request) and bool(explanation(request).values),
    (_FORM, _PARAMETER, _AGAINST, _VALUES, _CURVE),
)
