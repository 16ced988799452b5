"""Gives each state a cell of a grid, so that flows run to the right and seldom cross.

A cell is a column and a half row: two states in one column are at least two apart.
"""

import math
import random
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import NamedTuple

from engine.analysis.diagram import geometry
from engine.exhibits.diagram import Rect

Cell = tuple[int, int]
_COLUMN, _HALF_ROW = 8.0, 2.8  # about, in ems
_MOST_COLUMNS = 7
_TRIALS, _STARTS = 24_000, 3  # trials times links


class Link(NamedTuple):
    source: int
    target: int
    dashed: bool


def groups(count: int, links: Sequence[Link]) -> list[list[int]]:
    """Of the states that arrows join, such as the hosts and the vectors."""
    group = list(range(count))
    for link in links:
        kept, merged = sorted((group[link.source], group[link.target]))
        group = [kept if own == merged else own for own in group]
    return [[k for k in range(count) if group[k] == first] for first in sorted(set(group))]


def placed(states: Sequence[int], links: Sequence[Link]) -> dict[int, Cell]:
    """For one group, from column 0 and half row 0."""
    numbers = {state: k for k, state in enumerate(states)}
    own = {Link(numbers[a], numbers[b], dashed) for a, b, dashed in links if a in numbers}
    return dict(zip(states, _placed(len(states), tuple(sorted(own))), strict=True))


@lru_cache(maxsize=64)
def _placed(count: int, links: tuple[Link, ...]) -> list[Cell]:
    back = _returning(count, links)
    cells = _ranked(count, [link for link in links if link not in back])
    chain = len({x for x, _ in cells}) == count and len(links) - len(back) < count
    if not chain or any(link.dashed for link in links):
        search = _Search(links, back)
        cells = min((search.annealed(cells, seed) for seed in range(_STARTS)), key=search.cost)
    return _folded(cells)


def _returning(count: int, links: Sequence[Link]) -> set[Link]:
    """Those that close a circle, as waning does. Flows with the order of the text come first."""
    reach = [{k} for k in range(count)]
    back = set()
    for link in sorted(links, key=lambda a: (a.dashed, a.source > a.target, abs(a[0] - a[1]))):
        if link.source in reach[link.target]:
            back.add(link)
        else:
            for reached in reach:
                if link.source in reached:
                    reached |= reach[link.target]
    return back


def _ranked(count: int, forward: Sequence[Link]) -> list[Cell]:
    """Each state one column beyond the last of those that feed it."""
    ranks = [0] * count
    for _ in range(count):
        for source, target, _ in forward:
            ranks[target] = max(ranks[target], ranks[source] + 1)
    return [(x, 2 * ranks[:k].count(x) - ranks.count(x) + 1) for k, x in enumerate(ranks)]


def _folded(cells: Sequence[Cell]) -> list[Cell]:
    """A long chain turns at the edge of the page, and runs back below."""
    columns = sorted({x for x, _ in cells})
    top, bottom = min(y for _, y in cells), max(y for _, y in cells)
    width = math.ceil(len(columns) / math.ceil(len(columns) / _MOST_COLUMNS))
    found = []
    for x, y in cells:
        band, place = divmod(columns.index(x), width)
        found.append(
            (width - 1 - place if band % 2 else place, y - top + band * (bottom - top + 3))
        )
    return found


class _Search:
    def __init__(self, links: Sequence[Link], back: Collection[Link]) -> None:
        self._links, self._back = links, back

    def annealed(self, start: list[Cell], seed: int) -> list[Cell]:
        rng, trials = random.Random(seed), min(_TRIALS // len(self._links), 250 * len(start))
        cells = best = start
        cost = lowest = self.cost(cells)
        for trial in range(trials):
            moved = self._moved(cells, rng)
            taken = set(moved)
            if len(taken) < len(moved) or any((x, y + 1) in taken for x, y in moved):
                continue
            limit = cost - 0.9 * (1 - trial / trials) ** 2 * math.log(1 - rng.random())
            if moved != cells and (new := self.cost(moved, limit)) <= limit:
                cells, cost = moved, new
                if cost < lowest - 1e-9:
                    best, lowest = cells, cost
        return best

    def _moved(self, cells: list[Cell], rng: random.Random) -> list[Cell]:
        moved, one, kind = list(cells), rng.randrange(len(cells)), rng.random()
        x, y = cells[one]
        across, down = rng.choice((-1, 0, 0, 1)), rng.choice((-2, -1, 0, 1, 2))
        if kind < 0.15:
            other = rng.randrange(len(cells))
            moved[one], moved[other] = cells[other], cells[one]
        elif kind < 0.35:
            moved = [(a + across, b + down) if a >= x else (a, b) for a, b in cells]
        elif kind < 0.55:
            link = rng.choice(self._links)
            one, other = rng.sample(link[:2], 2)
            moved[one] = cells[other][0] + across, cells[other][1] + down
        else:
            moved[one] = x + across, y + down
        return moved

    def cost(self, cells: list[Cell], limit: float = math.inf) -> float:
        """The sum ends once it is beyond the limit, so the cheapest terms come first."""
        rows = [y for _, y in cells]
        total, lines = 0.2 * (max(rows) - min(rows)), []
        # Other things being equal, the text's order runs from top to bottom.
        total -= 1e-3 * sum((k - (len(rows) - 1) / 2) * y for k, y in enumerate(rows))
        for link in self._links:
            start, end, back = cells[link.source], cells[link.target], link in self._back
            total += _length(end[0] - start[0], end[1] - start[1], back, link.dashed)
            if not back or start[1] != end[1]:  # else it loops round the row
                lines.append((start, end))
        for index, line in enumerate(lines):
            if total > limit:
                break
            (x, y), end = line
            total += sum(_in_the_way(end[0] - x, end[1] - y, a - x, b - y) for a, b in cells)
            total += sum(_conflict(line, other) for other in lines[:index])
        return total


def _point(x: int, y: int) -> complex:
    return complex(x * _COLUMN, y * _HALF_ROW)


@lru_cache(maxsize=4096)
def _length(across: int, down: int, back: bool, dashed: bool) -> float:
    length = abs(_point(across, down)) / _COLUMN + (0.25 * abs(down) if across else 0.0)
    if back:
        return 0.3 * length + (0.3 if down else 0.0)
    return length + (4.0 if across < 0 else 1.2 if not across and not dashed else 0.0)


@lru_cache(maxsize=1 << 15)
def _in_the_way(across: int, down: int, x: int, y: int) -> float:
    if (x, y) in ((0, 0), (across, down)):
        return 0.0
    return 4.0 if geometry.within(0, _point(across, down), Rect.around(_point(x, y), 4, 3.2)) else 0


@lru_cache(maxsize=1 << 15)
def _conflict(first: tuple[Cell, Cell], second: tuple[Cell, Cell]) -> float:
    """A crossing, or an angle too narrow for a label."""
    a, b, c, d = (_point(*cell) for cell in (*first, *second))
    if len({a, b, c, d}) == 4:
        return 2.5 * geometry.crosses(a, b, c, d)
    if len({a, b, c, d}) == 2:
        return 0.0
    turn = geometry.unit((b - a) / (d - c)) * (1 if a == c or b == d else -1)
    return 1.0 if turn.real > 0.96 else 0.0
