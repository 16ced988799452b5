"""Cuts model text into clauses: one definition or case heading each, in EpiFit's own notation."""

import re
from bisect import bisect
from collections.abc import Iterator

from engine.equations.located import Located
from engine.equations.names import NUMBER
from engine.equations.notations import COMMENT, translated
from engine.equations.notations.brackets import outermost, split

EQUALS = r"(?<![<>!])="
HEADING = r"\[([^\[\]]*)\]"
_BOUND = r"([^<>=,\n]{1,60}?)"
_INTERVALS = (rf"{_BOUND} ?<=? ?t ?<=? ?{_BOUND}", rf"t in ?[\[(]{_BOUND},{_BOUND}[\])]")


def clauses(source: str) -> Iterator[tuple[Located, str]]:
    """Each with the comment on its line."""
    ends = [match.start() for match in re.finditer(r"\r\n|[\r\n]", source)]
    comments = {
        bisect(ends, match.start()): " ".join("".join(match.groups("")).split())
        for match in re.finditer(COMMENT, source)
    }
    text = Located.whole(source).sub(COMMENT, " ").sub(r"\r\n?", "\n")
    position = 0
    for heading in [*re.finditer(rf"(?m)^[^\S\n]*+{HEADING}[^\S\n]*+$", text.text), None]:
        if heading and "\n" in heading[0]:
            continue
        for line in _lines(translated(text[position : heading and heading.start()].strip())):
            for clause in _parted(line):
                yield clause, comments.get(bisect(ends, clause.span[1] - 1), "")
        if heading:
            position = heading.end()
            yield text.group(heading).strip(), ""


def _lines(text: Located) -> Iterator[Located]:
    """A line without '=' continues the one before, if either shows that it is cut short."""
    text = text.sub(r"(?m)^(d ?\w+) ?\s ?(d ?t)\b(?=\s*=)", r"\1/\2")  # a fraction, from a PDF
    text = text.sub(r"\n(?= *=)", " ")
    pending: list[Located] = []
    depth = 0
    for match in re.finditer(r"[^\n]*[^\s][^\n]*", text.text):
        line = text.group(match).strip()
        cut_short = pending and (depth > 0 or pending[-1].text[-1] in "+-*/^=")
        if pending and (re.search(EQUALS, line.text) or not (cut_short or line.text[0] in "+-*/")):
            yield _joined(pending)
            pending, depth = [], 0
        pending.append(line)
        depth += sum(map(line.text.count, "([{")) - sum(map(line.text.count, ")]}"))
    if pending:
        yield _joined(pending)


def _joined(lines: list[Located]) -> Located:
    spaced = (part for line in lines for part in (line, line[-1:].rewritten([" "])))
    return lines[0].rewritten(spaced).strip()


def _parted(line: Located) -> Iterator[Located]:
    """A comma parts definitions only where another follows it, so that 0,5 stays a fault."""
    line = line.sub(r"(?<=[\w)])(?: {2,}| ?[,.] ?)\(\d{1,2}[a-z]?\)$", "")  # an equation's number
    marks = list(outermost(line.text, r"[,;]|\b(?:and|with|where)\b"))
    start = 0
    for mark, following in zip(marks, [*marks[1:], None], strict=False):
        after = line.text[mark.end() : following and following.start()].strip(" .")
        if mark[0] == ";" or not after or re.search(r"[=<]| in\b", after):
            yield from _clause(line[start : mark.start()])
            start = mark.end()
    yield from _clause(line[start:])


def _clause(text: Located) -> Iterator[Located]:
    text = text.strip().sub(r"(?<!\.) ?\.$", "")
    for pattern in _INTERVALS:
        if match := re.fullmatch(pattern, text.text):
            text = text.rewritten(["t = ", text.group(match, 1), " .. ", text.group(match, 2)])
    text = text.sub(r"[\[{]", "(").sub(r"[\]}]", ")").sub(rf"(?<![\w.])({NUMBER}) ?%", r"(\1/100)")
    *heads, body = split(text, EQUALS)
    if len(heads) > 1 and body.text and all(head.text for head in heads):  # E(0) = R(0) = 0
        yield from (text.rewritten([head, "=", body]) for head in heads)
    elif text.text:
        yield text
