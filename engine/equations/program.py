"""Evaluates chosen expressions of a graph. Nothing is ever run as Python source."""

from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Any

from engine.equations.graph import Graph
from engine.equations.operations import Backend


class Program:
    """Maps the variables' values to the expressions' values. A constant result stays a scalar."""

    def __init__(
        self, graph: Graph, variables: Sequence[int], expressions: Sequence[int], backend: Backend
    ) -> None:
        needed = graph.needed(expressions)
        constants = [index for index in needed if graph.value(index) is not None]
        computed = [index for index in needed if graph.operations[index].operands]
        slots = {index: slot for slot, index in enumerate([*variables, *constants, *computed])}
        self._constants = [backend.constant(graph.operations[index].value) for index in constants]
        self._results = [slots[index] for index in expressions]
        self._steps: list[tuple[Callable[..., Any], Callable[[list[Any]], Any]]] = []
        for index in computed:
            name, operands = graph.operations[index][:2]
            first, *others = (slots[operand] for operand in operands)
            fetch = itemgetter(first, *others) if others else itemgetter(slice(first, first + 1))
            self._steps.append((backend.operations[name], fetch))

    def __call__(self, *variables: Any) -> list[Any]:
        values = [*variables, *self._constants]
        for function, fetch in self._steps:
            values.append(function(*fetch(values)))
        return [values[slot] for slot in self._results]
