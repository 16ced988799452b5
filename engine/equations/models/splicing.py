"""Sets or removes statements with the least change to the text around them.

Any notation may surround a statement, so each way is tried and the text is read back.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from engine.equations.formulas.assumptions import Assumptions
from engine.equations.formulas.located import Span
from engine.equations.formulas.names import INFINITY, Names
from engine.equations.lines.clauses import clauses
from engine.equations.lines.statements import Kind, Outline, Statement, outline
from engine.equations.models.interval import range_parts
from engine.equations.notations.comments import COMMENT
from engine.errors import InputError

TO_SET = "set this"
# Comments that EpiFit wrote, and that another value makes untrue.
_ABOUT_THE_VALUE = re.compile(rf" +# (?:{TO_SET}|estimated, (?:± \S+|but not determined))(?!.)")
FIXED = (Kind.EQUATION, Kind.EVENT, Kind.SHOW)
_Edit = tuple[Span, str]


class Place(NamedTuple):
    case: str | None  # None is above the first case
    label: str


def tight(label: str) -> str:
    return "".join(label.split()).replace(INFINITY, "inf")


def find(statements: Sequence[Statement], label: str) -> Statement | None:
    """The one that gives this value, in any spelling."""
    settable = {tight(s.label): s for s in statements if s.kind not in FIXED}
    if name := Names(settable).find(tight(label)):
        return settable[name]
    # Reading may have changed the name, as Pi to pi.
    return next((s for s in settable.values() if s.head.typed == label), None)


def own(sections: Outline, case: str | None) -> Sequence[Statement]:
    return sections.common if case is None else sections.cases[case]


def spliced(text: str, values: Mapping[Place, str | None]) -> str:
    """With each value as a statement of its own case. None removes the statement."""
    sections = outline(text)
    if len(values) != 1:
        edits = [next(_ways(sections, place, value)) for place, value in values.items()]
        if _reads_as_meant(sections, changed := _edited(text, edits), values):
            return changed
        for place, value in values.items():
            text = spliced(text, {place: value})
        return text
    ((place, value),) = values.items()
    for edit in _ways(sections, place, value):
        if _reads_as_meant(sections, changed := _edited(text, [edit]), values):
            return changed
    plain = outline(in_own_notation(text))
    return _edited(plain.source, [next(_ways(plain, place, value))])


def in_own_notation(text: str) -> str:
    """One statement a line, with its comment. Comments on lines of their own stay too."""
    sections = outline(text)
    statements = [*sections.common, *chain(*sections.cases.values())]
    lines = [(start, f"\n[{case}]") for case, (start, _) in sections.headings.items()]
    carried = {s.comment for s in statements}
    for match in re.finditer(COMMENT, text):
        if (words := " ".join("".join(match.groups("")).split())) not in carried:
            lines.append((match.start(), f"# {words}"))
    start = 0
    for statement in statements:  # in their own order, wherever they came from
        start = max(start, statement.head.span[0])
        lines.append((start, statement.line))
    return "\n".join(line for _, line in sorted(lines, key=lambda line: line[0])) + "\n"


def without_comments(text: str) -> str:
    """Of the same length."""
    return re.sub(COMMENT, lambda match: " " * len(match[0]), text)


def section_end(sections: Outline, case: str | None) -> int:
    """The end of its last line. Comments below that are left to what follows."""
    start = 0 if case is None else sections.headings[case][0]
    starts = (at for at, _ in sections.headings.values() if case is None or at > start)
    bare = without_comments(sections.source)
    return _lines(bare, (start, len(bare[: next(starts, None)].rstrip())))[1]


def newline(text: str) -> str:
    return "\r\n" if "\r\n" in text else "\n"


def _ways(sections: Outline, place: Place, value: str | None) -> Iterator[_Edit]:
    """From the least change to the greatest."""
    text, statements = sections.source, own(sections, place.case)
    target = find(statements, place.label)
    if target is None and value is None:
        yield (0, 0), ""
        return
    if target and value is None:
        yield from _removals(text, _extent([target]))
    elif target and value:
        start, end = target.body.span
        stale = _ABOUT_THE_VALUE.match(text, end)
        yield (start, stale.end() if stale else end), value
        if target.kind is Kind.INTERVAL:  # as in {t, 0, 50}
            yield range_parts(target.body, "")[1].span, value.rpartition("..")[2].strip()
    if value is not None:
        end = section_end(sections, place.case)
        yield (end, end), f"{newline(text)}{target.label if target else place.label} = {value}"
    if target:
        yield from _rewritings(text, statements, target, value)


def _removals(text: str, span: Span) -> Iterator[_Edit]:
    (start, end), bare = span, without_comments(text)
    first, last = _lines(bare, span)
    if not (bare[first:start] + bare[end:last]).strip(" \t,;"):
        yield (len(text[:first].removesuffix("\n").removesuffix("\r")), last), ""
    if after := re.compile(r" *[,;] *").match(text, end):
        yield (start, after.end()), ""
    yield (len(text[:start].rstrip(" ,;")), end), ""


def _rewritings(
    text: str, statements: Sequence[Statement], target: Statement, value: str | None
) -> Iterator[_Edit]:
    """Of the statements that share its place, as in E(0) = R(0) = 0; then of its whole lines."""

    def within(span: Span) -> list[Statement]:
        return [s for s in statements if _extent([s])[0] < span[1] and span[0] < _extent([s])[1]]

    def written(sharing: list[Statement], comments: bool) -> list[str]:
        new = replace(target, body=target.body.rewritten([value])) if value else None
        kept = filter(None, (new if s is target else s for s in sharing))
        return [s.line if comments else s.line.partition("  #")[0] for s in kept]

    sharing = within(_extent([target]))
    yield _extent(sharing), ", ".join(written(sharing, comments=False))
    span = _lines(text, _extent(within(_lines(text, _extent(sharing)))))
    yield span, newline(text).join(written(within(span), comments=True))


def _extent(statements: Sequence[Statement]) -> Span:
    spans = [part.span for s in statements for part in (s.head, s.body)]
    return min(start for start, _ in spans), max(end for _, end in spans)


def _lines(text: str, span: Span) -> Span:
    """Widened to whole lines, without the last one's ending."""
    end = re.compile(r"[\r\n]|\Z").search(text, span[1])
    assert end
    return max(text.rfind(mark, 0, span[0]) for mark in "\r\n") + 1, end.start()


def _edited(text: str, edits: Sequence[_Edit]) -> str:
    parts, position = [], 0
    for (start, end), new in sorted(edits, key=lambda edit: edit[0]):
        parts += [text[position:start], new]
        position = max(position, end)
    return "".join([*parts, text[position:]])


def _reads_as_meant(before: Outline, text: str, values: Mapping[Place, str | None]) -> bool:
    def others(sections: Outline) -> list[tuple[str | None, str, str]]:
        changed = {id(find(own(sections, case), label)) for case, label in values}
        return [
            (case, s.label, tight(s.body.text))
            for case in (None, *sections.cases)
            for s in own(sections, case)
            if id(s) not in changed
        ]

    def holds(statement: Statement | None, value: str | None) -> bool:
        if statement is None or value is None:
            return statement is None and value is None
        body = tight(statement.body.text).casefold()
        return body == tight(value).casefold() or body == _as_read(value).casefold()

    with suppress(InputError):
        after = outline(text)
        return (
            list(after.cases) == list(before.cases)
            and others(after) == others(before)
            and all(holds(find(own(after, at.case), at.label), new) for at, new in values.items())
        )
    return False


def _as_read(value: str) -> str:
    """30% is (30/100)."""
    return tight("".join(c.text.text for c in clauses(f"_ = {value}", Assumptions())))[2:]
