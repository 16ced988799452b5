"""Proposes the infected states, from the form of the equations and not from their names.

They are states that stay empty once they are all empty, and that renew one another through a
contact. A population that breeds also does that, and so do predators and immune cells; these are
told apart by what lives on what.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from engine.arrays import Flags
from engine.explaining.structure import Declined, Structure
from engine.explaining.terms import Product, Term, Terms, terms_of

NO_INFECTION = (
    "No states were found that infect others in proportion to their own number. If this is an "
    "epidemic, name its infected states."
)


class _Cycle(NamedTuple):
    states: frozenset[int]
    empty: frozenset[int]  # with all that must be empty for them to stay so
    contacts: tuple[Term, ...]


def proposed(structure: Structure) -> tuple[int, ...]:
    return structure.kept("infected", lambda: _Search(structure).infected())


def reach(count: int, edges: Iterable[tuple[int, int]]) -> Flags:
    """[a, b] tells whether edges lead from a to b."""
    found = np.zeros((count, count), dtype=bool)
    for a, b in edges:
        found[a, b] = True
    for k in range(count):
        found |= found[:, k, None] & found[k]
    return found


def sources(term: Term, infected: Collection[int]) -> list[tuple[Product, int]]:
    """The term's products that are of first order in the infected states, each with that state."""
    inside = ((product, [k for k in product if k in infected]) for product in sorted(term.products))
    return [(product, found[0]) for product, found in inside if len(found) == 1]


def is_contact(terms: Terms, term: Term, infected: Collection[int]) -> bool:
    """Whether a gain needs those who are not infected: as a state, or as a rest such as 1 - I."""
    crowded = any(
        not added and len(product) > 1 and all(k in infected for k in product)
        for product, added in term.signed
    )
    for product, source in sources(term, infected):
        if any(k != source and terms.takes(product, k) for k in product):
            return True
        moved = source != term.state and any(
            term.signed <= loss.signed for loss in terms.losses[source]
        )
        if (crowded or len(product) > 1) and not moved:
            return True
    return False


class _Search:
    def __init__(self, structure: Structure) -> None:
        self._structure, self._count = structure, structure.count
        terms = self._terms = terms_of(structure)
        self._fed = [sorted({p for term in gains for p in term.products}) for gains in terms.gains]
        self._leads = reach(
            self._count, ((j, k) for k, fed in enumerate(self._fed) for p in fed for j in p)
        )
        self._entries = [
            k
            for k, gains in enumerate(terms.gains)
            if any(len(product) > 1 for term in gains for product, _ in term.signed)
        ]

    def infected(self) -> tuple[int, ...]:
        cycles = self._cycles(self._fed) or self._cycles(self._without_imports())
        cycles = [own for own in cycles if not any(self._only_carries(own, c) for c in cycles)]
        kept = set(cycles)
        for guest in cycles:
            for host in cycles:
                if host is not guest and self._lives_on(guest, host):
                    if not self._uses_up(host):
                        kept.discard(host)
                    elif not self._lasts_without(guest, host):
                        kept.discard(guest)
        predators = {cycle for cycle in kept if self._preys(cycle)}
        if predators and predators == kept:
            name = self._structure.states[min(min(cycle.states) for cycle in predators)]
            raise Declined(
                f"{name} grows as a predator does: what it gains is not what its prey loses. If "
                "this is an epidemic, name its infected states."
            )
        if not kept:
            raise Declined(NO_INFECTION)
        return tuple(sorted({k for cycle in kept - predators for k in cycle.empty}))

    def _without_imports(self) -> list[list[Product]]:
        """Less the infections that arrive from outside, which the values may switch off."""
        taken = {
            k
            for entry in self._entries
            for product in self._fed[entry]
            for k in product
            if len(product) > 1 and k != entry and self._terms.takes(product, k)
        } - set(self._entries)
        return [
            fed if k in taken else [p for p in fed if not taken.issuperset(p)]
            for k, fed in enumerate(self._fed)
        ]

    def _cycles(self, fed: Sequence[Sequence[Product]]) -> list[_Cycle]:
        present: set[int] = set()
        while fresh := {
            k for k in set(range(self._count)) - present if any(map(present.issuperset, fed[k]))
        }:
            present |= fresh
        found: dict[frozenset[int], _Cycle] = {}
        terms = self._terms
        for empty in dict.fromkeys(self._emptied([k], fed, present) for k in self._entries):
            gains = [term for k in sorted(empty) for term in terms.gains[k]]
            edges = [(j, term) for term in gains for _, j in sources(term, empty)]
            leads = reach(self._count, ((j, term.state) for j, term in edges))
            closing = dict.fromkeys(term for j, term in edges if leads[term.state, j])
            contacts = [term for term in closing if is_contact(terms, term, empty)]
            for entry in {term.state for term in contacts}:
                states = frozenset(np.flatnonzero(leads[entry] & leads[:, entry]).tolist())
                needed = frozenset(np.flatnonzero(leads[:, entry]).tolist())
                own = (t for t in contacts if t.state in states)
                cycle = _Cycle(
                    states, needed, tuple(t for t in own if is_contact(terms, t, needed))
                )
                if cycle.contacts and self._multiplies(cycle):
                    found.setdefault(states, cycle)
        return list(found.values())

    def _emptied(
        self, first: list[int], fed: Sequence[Sequence[Product]], present: set[int]
    ) -> frozenset[int]:
        """What must be empty for the first to stay so; nothing if something always feeds them."""
        empty, waiting = set(first), [(k, product) for k in first for product in fed[k]]
        while waiting := [(k, product) for k, product in waiting if empty.isdisjoint(product)]:
            state, product = min(waiting, key=lambda entry: len(set(entry[1]) - present))
            choices = sorted(set(product) - present)
            if not choices:
                return frozenset()
            # Of S and I in a contact, I is the one that is not used up, and that the state feeds.
            chosen = min(
                choices,
                key=lambda k: (
                    self._terms.takes(product, k),
                    not self._leads[state, k],
                    any(k in own for own in fed[k]),
                ),
            )
            empty.add(chosen)
            waiting += [(chosen, own) for own in fed[chosen]]
        return frozenset(empty)

    def _lives_on(self, guest: _Cycle, host: _Cycle) -> bool:
        """Whether one of the guest's states has no contacts left once the host is gone."""
        needed: dict[int, bool] = {}
        for term in guest.contacts:
            for product, _ in sources(term, guest.empty):
                gone = not (host.states - guest.empty).isdisjoint(product)
                needed[term.state] = needed.get(term.state, True) and gone
        return any(needed.values())

    def _only_carries(self, host: _Cycle, guest: _Cycle) -> bool:
        """As ticks do that breed: their circle of life leads through a contact of the guest's."""
        borrowed = set(host.contacts) < set(guest.contacts)
        return borrowed and self._lives_on(guest, host) and self._lives_on(host, guest)

    def _lasts_without(self, guest: _Cycle, host: _Cycle) -> bool:
        """As one of two diseases does, though people catch both."""
        gone = host.states - guest.empty
        edges = [
            (source, term)
            for k in guest.states
            for term in self._terms.gains[k]
            for product, source in sources(term, guest.empty)
            if gone.isdisjoint(product)
        ]
        leads = reach(self._count, ((source, term.state) for source, term in edges))
        return any(term in guest.contacts and leads[term.state, source] for source, term in edges)

    def _multiplies(self, cycle: _Cycle) -> bool:
        """Not if each step only turns one state into the next, as an enzyme's do."""
        terms, structure = self._terms, self._structure
        for term in (term for k in sorted(cycle.states) for term in terms.gains[k]):
            for product, source in sources(term, cycle.states):
                losses = [loss for loss in terms.losses[source] if product in loss.products]
                if not any(term.parameters <= loss.parameters for loss in losses):
                    return True
                lost = structure.total(loss.expression for loss in losses)
                gained, most = structure.batch([term.expression, lost])(terms.generic)[0]
                if source == term.state or gained > most * (1 + 1e-9):
                    return True
        return False

    def _uses_up(self, cycle: _Cycle) -> bool:
        return any(
            k != source and self._terms.takes(product, k)
            for term in cycle.contacts
            for product, source in sources(term, cycle.empty)
            for k in product
        )

    def _preys(self, cycle: _Cycle) -> bool:
        """One state, which feeds on another that breeds, and not head for head."""
        if len(cycle.states) > 1:
            return False
        terms, (state,) = self._terms, cycle.states
        for term in cycle.contacts:
            for product, _ in sources(term, cycle.empty):
                for prey in set(product) - {state}:
                    if (prey,) not in self._fed[prey] or (state,) in self._fed[prey]:
                        continue
                    losses = [loss for loss in terms.losses[prey] if product in loss.products]
                    gains = [gain for gain in terms.all if gain.gain and product in gain.products]
                    sums = (
                        self._structure.total(part.expression for part in parts)
                        for parts in (losses, gains, [term])
                    )
                    lost, *gained = self._structure.batch(list(sums))(terms.generic)[0]
                    if not np.isclose(gained, lost, rtol=1e-9, atol=0).any():
                        return True
        return False
