"""What flows where, derived from the equations.

For each state, the flows into it less the flows out of it are its right-hand side.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache

from engine.equations.formulas.syntax import Node, names_in
from engine.equations.models.flows import spelt
from engine.equations.models.model import Model
from engine.equations.typeset.latex import tree_latex
from engine.errors import InputError
from engine.explaining.flows_matching import Matching, Parcel
from engine.explaining.flows_pieces import Pieces
from engine.explaining.flows_slips import Slips
from engine.explaining.parting import parted
from engine.wording import listed

_NO_COMPARTMENTS = "so its states are not compartments with flows between them."


@dataclass(frozen=True)
class Flow:
    source: str | None  # None is the outside
    target: str | None
    tree: Node  # of its rate
    driver: str | None = None  # the state that makes an inflow without losing by it
    carriers: tuple[str, ...] = ()  # the other states that a transfer rises with
    doubtful: bool = False  # a warning names it

    @property
    def rate(self) -> str:
        """As model text."""
        return spelt(self.tree, in_full=True)

    @property
    def latex(self) -> str:
        return tree_latex(self.tree)

    def as_json(self) -> dict[str, str | None]:
        return {"from": self.source, "to": self.target, "rate": self.rate}


@dataclass(frozen=True)
class Chart:
    states: tuple[str, ...]
    flows: tuple[Flow, ...] = ()
    reason: str = ""  # why the model is not one of compartments
    warnings: tuple[str, ...] = ()  # of terms that look mistyped
    notes: tuple[str, ...] = ()
    definitions: tuple[tuple[str, Node], ...] = ()  # in the rates, of those that hold states


@lru_cache(maxsize=16)
def flows_of(model: Model) -> Chart:
    if model.boundary:
        return Chart(model.states, reason=f"This is a boundary-value problem, {_NO_COMPARTMENTS}")
    if any(state.endswith("'") for state in model.states):
        return Chart(model.states, reason=f"The model is of higher order, {_NO_COMPARTMENTS}")
    try:
        return _chart(model)
    except InputError as fault:
        return Chart(model.states, reason=str(fault))
    except (RecursionError, OverflowError):
        return Chart(model.states, reason="The equations are too long to part into flows.")


def _chart(model: Model) -> Chart:
    pieces = Pieces(model)
    terms = parted(model, pieces.flows)
    for state, rate in zip(model.states, model.rates, strict=True):
        if not terms[state] and rate != model.graph.zero:
            raise InputError(f"To see the flows, write the equation of {state} as {state}' = …")
    matching = Matching(pieces, terms)
    slips = Slips(matching)
    reason = _why_no_compartments(matching, slips)
    found = [] if reason else slips.found()
    doubtful = {parcel for slip in found for parcel in slip.parcels}
    flows, names = [], set[str]()
    for (source, target, driver), parcels in _routes(matching).items():
        tree = matching.speller.tree([parcel.piece for parcel in parcels])
        inside = frozenset[str]().union(*(pieces.states(p.moving) for p in parcels))
        carriers = [s for s in model.states if s in inside and s != source and source and target]
        marked = not doubtful.isdisjoint(parcels)
        flows.append(Flow(source, target, tree, driver, tuple(carriers), marked))
        names |= names_in(tree)
    states = set(model.variables[1 : 1 + len(model.states)])
    return Chart(
        model.states,
        tuple(flows),
        reason,
        tuple(slip.sentence for slip in found),
        () if reason else _notes(matching, slips, doubtful),
        tuple(
            (name, tree)
            for name, tree in pieces.definitions.items()
            if name in names and model.graph.variables([model.meanings[name]]) & states
        ),
    )


_Route = tuple[str | None, str | None, str | None]


def _routes(matching: Matching) -> dict[_Route, list[Parcel]]:
    """By source, target and driver: each state's inflows, its transfers, then its outflow."""
    routes = defaultdict[_Route, list[Parcel]](list)
    for parcel in matching.parcels:
        parts = [matching.pieces.states((part,)) for part in parcel.moving]
        others = frozenset[str]().union(*parts) - {parcel.target}
        crowd = frozenset[str]().union(*(part for part in parts if parcel.target in part))
        if {parcel.target} in parts:  # in r*S*(1 - (S + I)/K), I only takes up room
            others -= crowd
        driven = len(others) == 1 and not parcel.source and not parcel.birth
        routes[parcel.source, parcel.target, min(others) if driven else None].append(parcel)
    order: dict[str | None, int] = {s: k for k, s in enumerate(matching.pieces.model.states)}

    def place(route: _Route) -> tuple[int, ...]:
        source, target, driver = route
        last = len(order)
        return order[source or target], bool(source), order.get(target, last), order.get(driver, -1)

    return {route: routes[route] for route in sorted(routes, key=place)}


def _why_no_compartments(matching: Matching, slips: Slips) -> str:
    """A compartment cannot be drained when empty. With an infection in the model, such a term is
    rather a slip, or stands for a state that was left out."""
    model, states = matching.pieces.model, matching.pieces.states
    if any(p.source and p.target and len(states(p.moving)) > 1 for p in matching.parcels):
        return ""
    for state, value in zip(model.states, model.initial_values, strict=True):
        if value < 0:
            return f"In this model {state} starts below 0, {_NO_COMPARTMENTS}"
    for p in matching.parcels:
        if not p.target and (inside := states(p.moving)) and p.source not in inside:
            return (
                f"In this model {slips.text(p)} lowers {p.source} even where {p.source} is 0, "
                + _NO_COMPARTMENTS
            )
    return ""


def _notes(matching: Matching, slips: Slips, doubtful: set[Parcel]) -> tuple[str, ...]:
    losses = [p for p in matching.parcels if not (p.target or p in doubtful or slips.is_idle(p))]
    others = defaultdict[str | None, list[Parcel]](list)
    for loss in losses:
        if not slips.is_death(loss):
            others[loss.source].append(loss)
    notes = []
    if others:
        named = [
            f"{spelt(matching.speller.tree([p.piece for p in own]))} from {source}"
            for source, own in others.items()
        ]
        verbs = "enters no state, and is" if len(named) == 1 else "enter no state, and are"
        notes.append(f"The flow{'s' * (len(named) > 1)} {listed(named)} {verbs} taken as removal.")
    if dying := {loss.source for loss in losses if slips.is_death(loss)}:
        states = [state for state in matching.pieces.model.states if state in dying]
        notes.append(f"Deaths leave {listed(states)}.")
    if matching.pieces.model.events:
        notes.append("What the events move is not among the flows.")
    return tuple(notes)
