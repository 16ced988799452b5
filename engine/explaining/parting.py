"""Each state's gains and losses, with brackets of rates per head opened where they hide a flow.

Alone, S*(r - beta*I) could be one flow, as r*S*(1 - I/K) is. It is two if another state gains
beta*S*I. And I*(beta*(1 - I) - gamma) is two if I would otherwise have no loss.
"""

from collections.abc import Iterator

from engine.equations.formulas.syntax import Node, names_in
from engine.equations.models.flows import Flows, Term, factors, joined, spelt
from engine.equations.models.model import Model

_Spelling = tuple[tuple[str, ...], ...]


def parted(model: Model, flows: Flows) -> dict[str, list[Term]]:
    return _Parting(model, flows).terms()


class _Parting:
    def __init__(self, model: Model, flows: Flows) -> None:
        self._model = model
        self._states = set(model.variables[1 : 1 + len(model.states)])
        self._written = {state: flows.terms(state) for state in model.states}
        self._gainers = {
            _spelling(term.tree): state
            for state, terms in self._written.items()
            for term in terms
            if term.gain
        }

    def terms(self) -> dict[str, list[Term]]:
        return {
            state: [part for term in terms for part in self._opened(term, state)]
            for state, terms in self._written.items()
        }

    def _opened(self, term: Term, state: str) -> list[Term]:
        above, below = factors(term.tree)
        brackets = [f for f in above if f.operation in ("add", "sub") and self._varies(f)]
        if len(brackets) != 1:
            return [term]
        if [spelt(f) for f in above if f is not brackets[0] and self._varies(f)] != [state]:
            return [term]

        def times(inner: Node) -> Node:
            top = joined("mul", [inner if f is brackets[0] else f for f in above])
            return joined("div", [top, *below])

        summands = list(_summands(Term(term.gain, brackets[0])))
        renewed = any(
            gain and tree.operation in ("mul", "div") and self._varies(tree)
            for gain, tree in summands
        )
        lossless = all(other.gain for other in self._written[state])

        def is_loss(summand: Node) -> bool:
            if not self._varies(summand):
                return renewed and lossless
            return self._gainers.get(_spelling(times(summand)), state) != state

        losses = [s for s in summands if not s.gain and is_loss(s.tree)]
        rest = sorted((s for s in summands if s not in losses), key=lambda s: not s.gain)
        if not losses or not rest or not rest[0].gain:
            return [term]
        whole = rest[0].tree
        for gain, tree in rest[1:]:
            whole = joined("add" if gain else "sub", [whole, tree])
        return [Term(True, times(whole)), *(Term(False, times(tree)) for _, tree in losses)]

    def _varies(self, tree: Node) -> bool:
        """With the states."""
        meanings = self._model.meanings
        named = [meanings[name] for name in names_in(tree) if name in meanings]
        return not self._states.isdisjoint(self._model.graph.variables(named))


def _summands(whole: Term) -> Iterator[Term]:
    waiting = [whole]
    while waiting:
        gain, tree = waiting.pop()
        if tree.operation in ("add", "sub"):
            first, second = tree.operands
            waiting += [Term(gain == (tree.operation == "add"), second), Term(gain, first)]
        else:
            yield Term(gain, tree)


def _spelling(tree: Node) -> _Spelling:
    """The same in whatever order the factors stand."""
    return tuple(tuple(sorted(map(spelt, side))) for side in factors(tree))
