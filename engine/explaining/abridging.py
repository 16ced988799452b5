"""Gives names to parts of a formula that is too long for one line, as a paper would."""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import count

from engine.equations.formulas.syntax import Node, Word, fold
from engine.equations.models.flows import spelt
from engine.equations.typeset.latex import name_latex, tree_latex

_LONGEST = 520  # characters of LaTeX


def abridged(tree: Node, taken: Collection[str]) -> list[tuple[str, Node]]:
    """The formula, with no name, and then each named part. The names are not among `taken`."""
    used = set(map(name_latex, taken))
    names = (f"K_{k}" for k in count(1) if name_latex(f"K_{k}") not in used)
    parts = []
    while len(tree_latex(tree)) > _LONGEST and (part := _worthiest(tree)):
        name = next(names)
        tree = _replaced(tree, spelt(part), Node("name", Word("NAME", name, part.word.place)))
        parts.append((name, part))
    return [("", tree), *parts]


def _worthiest(tree: Node) -> Node | None:
    """Of the parts that fit a line, the one whose repeats take most room, or else the longest."""
    nodes: list[Node] = []
    fold(tree, lambda node, _: nodes.append(node))
    repeats = Counter(map(spelt, nodes))
    lengths = {node: len(tree_latex(node)) for node in nodes if node.operands}

    def worth(node: Node) -> tuple[int, int]:
        return (repeats[spelt(node)] - 1) * lengths[node], lengths[node]

    return max((n for n in lengths if 20 < lengths[n] <= _LONGEST), key=worth, default=None)


def _replaced(tree: Node, text: str, name: Node) -> Node:
    def rebuilt(node: Node, operands: Sequence[Node]) -> Node:
        return name if spelt(node) == text else Node(node.operation, node.word, tuple(operands))

    return fold(tree, rebuilt)
