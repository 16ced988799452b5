"""Writes a sum of pieces as one formula: as the user wrote it, where the model has it."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from engine.equations.formulas.syntax import Node, names_in
from engine.equations.models.flows import factors, joined, spelt
from engine.explaining import flows_algebra as algebra
from engine.explaining.flows_algebra import Key, Monomial, Polynomial
from engine.explaining.flows_pieces import Piece, Pieces, number, signed_total


class Speller:
    def __init__(self, pieces: Pieces, terms: Sequence[Node]) -> None:
        self._pieces = pieces
        self._anywhere = pieces.model.written[0][1]  # lends its place to the nodes made here
        self._written: dict[Key, Node] = {}
        for tree in sorted(terms, key=lambda tree: len(spelt(tree))):
            self._written.setdefault(algebra.key(signed_total(pieces.of(tree))), tree)
        self._named: dict[Key, Node] = {}  # such as a force of infection
        for name in sorted(pieces.definitions.keys() & set[str]().union(*map(names_in, terms))):
            tree = Node("name", self._anywhere.word._replace(kind="NAME", text=name, indices=()))
            if len(inner := pieces.of(tree)) > 1:
                self._named.setdefault(algebra.key(signed_total(inner)), tree)

    def tree(self, pieces: Sequence[Piece]) -> Node:
        """Their signs are passed over."""
        size = algebra.total(piece.size for piece in pieces)
        if written := self._written.get(algebra.key(size)):
            above, below = factors(written)
            kept = [factor for factor in above if spelt(factor) != "1"]  # from mu*(1 - S)
            return self._fraction(kept, below) if 0 < len(kept) < len(above) else written
        if len(pieces) == 1:
            return self._fraction(pieces[0].above, pieces[0].below)
        shared = algebra.common(size)
        for taken in (*((item,) for item in shared), *self._pairs(shared)):
            rest = {algebra.times(monomial, taken, -1): n for monomial, n in size.items()}
            if name := self._named.get(algebra.key(rest)):
                above, below = self._factors(taken)
                return self._fraction([name, *above], below)
        above, rests_above = _shared([piece.above for piece in pieces])
        below, rests_below = _shared([piece.below for piece in pieces])
        rests = [self._fraction(*rest) for rest in zip(rests_above, rests_below, strict=True)]
        return self._fraction([joined("add", rests), *above], below)

    def piece(self, size: Polynomial) -> Piece:
        """For what is left of a term, such as (1 - p)*gamma*I."""
        shared = algebra.common(size)
        above, below = self._factors(shared)
        bracket: Node | None = None
        for monomial, coefficient in sorted(size.items(), key=lambda item: item[1] < 0):
            term = self._term(algebra.times(monomial, shared, -1), abs(coefficient))
            if bracket is not None:
                bracket = joined("add" if coefficient > 0 else "sub", [bracket, term])
            else:
                bracket = term if coefficient > 0 else Node("neg", term.word, (term,))
        first = [] if bracket is None or spelt(bracket) == "1" else [bracket]
        return Piece(1, size, (*first, *above), tuple(below))

    def _pairs(self, shared: Monomial) -> list[Monomial]:
        """A state with one parameter, as in epsilon*force*V."""
        moving = self._pieces.moving(shared)
        return [(fixed, state) for state in moving for fixed in shared if fixed not in moving]

    def _term(self, monomial: Monomial, size: Fraction) -> Node:
        above, below = self._factors(monomial)
        decimal = repr(float(size)).removesuffix(".0")
        top, bottom = (decimal, 1) if Fraction(decimal) == size else size.as_integer_ratio()
        if str(top) != "1":
            above.insert(0, number(str(top), self._anywhere))
        if bottom != 1:
            below.insert(0, number(str(bottom), self._anywhere))
        return self._fraction(above, below)

    def _factors(self, monomial: Monomial) -> tuple[list[Node], list[Node]]:
        above, below, atoms = list[Node](), list[Node](), self._pieces.atoms
        for atom, power in sorted(monomial, key=lambda item: bool(atoms[item[0]].states)):
            tree = atoms[atom].tree
            if abs(power) != 1:
                tree = joined("pow", [tree, number(str(abs(power)), tree)])
            (above if power > 0 else below).append(tree)
        return above, below

    def _fraction(self, above: Sequence[Node], below: Sequence[Node]) -> Node:
        """Parameters stand before states."""

        def moves(tree: Node) -> bool:
            return any(map(self._pieces.moving, signed_total(self._pieces.of(tree))))

        top = joined("mul", sorted(above, key=moves) or [number("1", self._anywhere)])
        return joined("div", [top, joined("mul", below)]) if below else top


def _shared(products: Sequence[Sequence[Node]]) -> tuple[list[Node], list[list[Node]]]:
    """The factors that all have, and what is left of each."""
    counts = [Counter(map(spelt, product)) for product in products]
    everywhere = counts[0]
    for count in counts[1:]:
        everywhere = everywhere & count
    shared, rests = list[Node](), []
    for product in products:
        wanted, shared, rest = everywhere.copy(), [], list[Node]()
        for factor in product:
            (shared if wanted[spelt(factor)] > 0 else rest).append(factor)
            wanted[spelt(factor)] -= 1
        rests.append(rest)
    return shared, rests
