"""Each gain and loss of each state, with the products of states that it is made of.

beta*I*(1 - I) has the products +(I) and -(I, I). They tell which states a term needs, whatever
the parameters' values.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.equations.models.flows import Flows, spelt
from engine.explaining.parting import parted
from engine.explaining.structure import Declined, Structure

Product = tuple[int, ...]  # the positions of states, in order
Signed = frozenset[tuple[Product, bool]]  # True for those that are added

_MOST_PRODUCTS = 20_000
_CONSTANT: Signed = frozenset({((), True)})


@dataclass(frozen=True, eq=False)
class Term:
    state: int
    gain: bool
    expression: int  # with each delayed state as the state itself
    delayed: int  # as it was written
    text: str
    signed: Signed
    parameters: frozenset[int]

    @cached_property
    def products(self) -> frozenset[Product]:
        """Those that are added: the term is 0 unless all states of one of them are present."""
        return frozenset(product for product, added in self.signed if added)


class Terms:
    def __init__(self, structure: Structure) -> None:
        self._structure, self._graph = structure, structure.graph
        self._signed: dict[int, Signed] = {}
        # Values with no relation among them, small enough to be shares of one whole.
        self.generic = np.random.default_rng(0).uniform(0.1, 0.3, (1, len(structure.variables)))
        flows = Flows(structure.model)
        self._written = parted(structure.model, flows)
        self.all = [term for k in range(structure.count) for term in self._joined(k, flows)]
        self.gains: list[list[Term]] = [[] for _ in structure.states]
        self.losses: list[list[Term]] = [[] for _ in structure.states]
        for term in self.all:
            (self.gains if term.gain else self.losses)[term.state].append(term)
        self.lost = [{p for term in terms for p in term.products} for terms in self.losses]

    def takes(self, product: Product, state: int) -> bool:
        """Whether the state, one of the product's, is used up by it."""
        return product in self.lost[state]

    def moves(self, term: Term, source: int) -> bool:
        """Whether a gain takes its rate from a loss of the source, as progress does and shedding
        does not."""
        losses = [loss for loss in self.losses[source] if loss.products & term.products]
        return any(not term.parameters or term.parameters & loss.parameters for loss in losses)

    def signed(self, expression: int) -> Signed:
        if expression not in self._signed:
            for index in self._graph.needed([expression]):
                if index not in self._signed:
                    self._signed[index] = self._expanded(index)
        return self._signed[expression]

    def _joined(self, state: int, flows: Flows) -> list[Term]:
        """b*I - b*I^2 is b*I*(1 - I) multiplied out, and one term."""
        terms = list(self._of(state, flows))
        for gain in [t for t in terms if t.gain and t.parameters and len(t.signed) == 1]:
            ((product, _),) = gain.signed
            if len(product) != 1:
                continue
            rest = [
                loss
                for loss in terms
                if not loss.gain
                and gain.parameters <= loss.parameters
                and all(len(p) == 2 and product[0] in p for p, _ in loss.signed)
            ]
            if any(tuple(sorted((*product, state))) in loss.products for loss in rest):
                terms = [self._less(t, rest) if t is gain else t for t in terms if t not in rest]
        return terms

    def _less(self, gain: Term, losses: list[Term]) -> Term:
        for loss in losses:
            now = self._graph.apply("sub", gain.expression, loss.expression)
            whole = self._graph.apply("sub", gain.delayed, loss.delayed)
            text, names = f"{gain.text} - {loss.text}", gain.parameters | loss.parameters
            gain = Term(gain.state, True, now, whole, text, self.signed(now), names)
        return gain

    def _of(self, state: int, flows: Flows) -> Iterator[Term]:
        structure, graph = self._structure, self._graph
        written = self._written[structure.states[state]]
        parts = [(gain, flows.lowered([tree], graph), spelt(tree)) for gain, tree in written]
        if not written and structure.rates.expressions[state] != graph.zero:
            parts = [(True, structure.model.rates[state], f"{structure.states[state]}'")]
        both = {e for gain, e, _ in parts if gain} & {e for gain, e, _ in parts if not gain}
        for expression in both:  # as in N' = S' + I'
            for side in (True, False):
                parts.remove(next(part for part in parts if part[:2] == (side, expression)))
        for gain, whole, text in parts:
            for part in [whole] if structure.model.delays else self._parted(whole):
                (now,) = structure.undelayed([part])
                names = frozenset(graph.variables([now]) - structure.positions.keys())
                yield Term(state, gain, now, part, text, self.signed(now), names)

    def _parted(self, expression: int, depth: int = 0) -> list[int]:
        """(beta*S + omega)*I is two terms, one a contact. beta*S*(I + A) stays one."""
        name, operands = self._graph.operations[expression][:2]
        degrees = {len(product) for product, _ in self.signed(expression)}
        if len(degrees) < 2 or depth > 50 or name not in ("add", "mul", "div"):
            return [expression]
        first = self._parted(operands[0], depth + 1)
        second = [operands[1]] if name == "div" else self._parted(operands[1], depth + 1)
        if name == "add":
            return first + second
        return [self._graph.apply(name, a, b) for a in first for b in second]

    def _expanded(self, index: int) -> Signed:
        operation = self._graph.operations[index]
        if index in self._structure.positions:
            return frozenset({((self._structure.positions[index],), True)})
        if not operation.operands:
            return frozenset() if index == self._graph.zero else _CONSTANT
        parts = [self._signed[operand] for operand in operation.operands]
        first, last = parts[0], parts[-1]
        match operation.name:
            case "neg":
                return _turned(first)
            case "mul":
                if len(first) * len(last) > _MOST_PRODUCTS:
                    raise Declined("The model is too large to search for its infected states.")
                return frozenset(
                    (tuple(sorted(a + b)), plus == also) for a, plus in first for b, also in last
                )
            case "div":
                return first
            case "if":
                return parts[1] | last
        varying = {product for part in parts for product, _ in part if product}
        if not varying and not self._structure.uses([index]):
            return _CONSTANT
        whole = first | (_turned(last) if operation.name == "sub" else last)
        if operation.name in ("add", "sub") and not {((), True), ((), False)} <= whole:
            return whole
        if not self._vanishes(index):
            return whole if operation.name in ("add", "sub") else _CONSTANT
        inner = frozenset(entry for entry in first | last if entry[0])
        if inner and operation.name not in ("add", "sub"):
            return inner
        return frozenset(((k,), True) for k in self._structure.uses([index]))  # 1 - (1 - p)^I

    def _vanishes(self, expression: int) -> bool:
        """Whether it is 0 where every state is, or all but 0 where they are 0/0."""
        points = self.generic.repeat(2, axis=0)
        points[:, self._structure.state_columns] *= [[0.0], [1e-100]]
        empty, nearly = self._structure.batch([expression])(points)[:, 0]
        if np.isnan(empty) and np.isfinite(nearly):  # a function of a share, such as I/N
            name, operands = self._graph.operations[expression][:2]
            return name in ("expm1", "log1p", "pow", "sqrt", "tanh", "min", "abs") and all(
                product for product, _ in self._signed[operands[0]]
            )
        return bool(empty == 0)


def terms_of(structure: Structure) -> Terms:
    return structure.kept("terms", lambda: Terms(structure))


def _turned(signed: Signed) -> Signed:
    return frozenset((product, not added) for product, added in signed)
