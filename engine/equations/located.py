"""Text that remembers where in the user's model each character came from, and errors in it."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from engine.errors import InputError

Span = tuple[int, int]
"""Start and end, as offsets into the model text."""


class ModelError(InputError):
    """A fault in model text. `additions` are lines that would supply what is missing."""

    def __init__(
        self, cause: str, source: str = "", span: Span = (0, 0), additions: tuple[str, ...] = ()
    ) -> None:
        super().__init__(cause, source, span, additions)
        self.cause, self.source, self.span, self.additions = cause, source, span, additions
        before = re.split(r"\r\n|\r|\n", source[: span[0]])
        self.line, self.column = len(before), len(before[-1]) + 1

    def __str__(self) -> str:
        return f"line {self.line}, column {self.column}: {self.cause}"


@dataclass(frozen=True)
class Located:
    text: str
    spans: tuple[Span, ...]  # one a character
    source: str

    @classmethod
    def whole(cls, source: str) -> "Located":
        return cls(source, tuple((i, i + 1) for i in range(len(source))), source)

    def __getitem__(self, part: slice) -> "Located":
        return Located(self.text[part], self.spans[part], self.source)

    @property
    def span(self) -> Span:
        if not self.spans:
            return (0, 0)
        return min(start for start, _ in self.spans), max(end for _, end in self.spans)

    def group(self, match: re.Match[str], name: int | str = 0) -> "Located":
        return self[slice(*match.span(name))]

    def strip(self) -> "Located":
        return self[len(self.text) - len(self.text.lstrip()) : len(self.text.rstrip())]

    def rewritten(self, parts: Iterable["Located | str"]) -> "Located":
        """The parts joined. Plain strings count as coming from all of this text."""
        text: list[str] = []
        spans: list[Span] = []
        span = self.span
        for part in parts:
            text.append(part if isinstance(part, str) else part.text)
            spans += [span] * len(part) if isinstance(part, str) else part.spans
        return Located("".join(text), tuple(spans), self.source)

    def sub(
        self, pattern: str, replacement: str | Callable[[re.Match[str]], Iterable["Located | str"]]
    ) -> "Located":
        """Like re.sub. A function returns the parts that take the place of its match."""
        edits = {}
        for match in re.finditer(pattern, self.text):
            new = (
                [match.expand(replacement)] if isinstance(replacement, str) else replacement(match)
            )
            edits[match.span()] = self.group(match).rewritten(new)
        return self.edited(edits)

    def edited(self, edits: Mapping[Span, "Located | str"]) -> "Located":
        """With stretches of this text replaced; one that overlaps an earlier one is passed over."""
        parts, position = [], 0
        for start, end in sorted(edits):
            if start >= position:
                parts += [self[position:start], self[start:end].rewritten([edits[start, end]])]
                position = end
        return self.rewritten([*parts, self[position:]]) if parts else self

    def error(self, cause: str, additions: Iterable[str] = ()) -> ModelError:
        return ModelError(cause, self.source, self.span, tuple(additions))
