"""Reads a right-hand side into the grammar's words, knowing which names the model defines.

Only the defined names can tell `beta(S + I)`, a product, from `exp(S + I)`, a call.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from engine.equations.located import Located
from engine.equations.names import NAME, NUMBER, TIME, Names, spelling_key
from engine.equations.operations import FUNCTIONS
from engine.equations.run_together import lacking, splits
from engine.equations.syntax import Word
from engine.errors import closest

DEEPEST_NESTING = 200

_TOKEN = re.compile(
    rf"(?P<NUMBER>{NUMBER})|(?P<NAME>{NAME}'*)|(?P<RAISE>\^|\*\*)|(?P<SIGN>[-+])|(?P<TIMES>[*/])"
    r"|(?P<COMPARE>[<>]=?)|(?P<AND>&&?)|(?P<OR>\|\|?)|(?P<_OPEN>\()|(?P<_CLOSE>\))|(?P<_COMMA>,)"
    r"|(?P<other>\S)"
)
_SAME_AS = {"RAISE": "^", "AND": "and", "OR": "or"}
_SYNONYMS = {"ln": "log", "arctan": "atan"}
_BRACKET = re.compile(r"\s*\(")
_RAISED = re.compile(r"\s*(?:\^|\*\*)")
_AT_TIME = re.compile(r"\s*\(\s*t\s*\)")
_AT_NUMBER = re.compile(rf"\(\s*([-+]?{NUMBER})\s*\)")
_DELAYED = re.compile(r"\(\s*t\s*[-+]")


@dataclass(frozen=True)
class Scope:
    names: Names
    initial_labels: Mapping[str, str] = field(default_factory=dict)  # S -> S(0), for each state
    missing: list[Word] = field(default_factory=list)  # undefined names, gathered while reading

    def knows(self, name: str) -> bool:
        return bool(self.names.find(name)) or name in (TIME, "π")


def words(body: Located, scope: Scope) -> list[Word]:
    found: list[Word] = []
    position = 0
    while match := _TOKEN.search(body.text, position):
        kind, place, position = match.lastgroup or "", body.group(match), match.end()
        if kind == "other":
            raise place.error(
                f"'{place.text}' has no meaning here. Remove it, or start a remark with #."
            )
        if kind == "NUMBER" and found and found[-1].kind == "NUMBER" and not _is_exponent(found):
            raise place.error(
                f"two numbers, {found[-1].text} and {place.text}, stand side by side. "
                "Join them, or put an operator between them."
            )
        if kind == "NAME":
            divisor = bool(found) and found[-1].text == "/"
            named, position = _product(place, body.text, position, scope, divisor)
            found += named
        else:
            found.append(Word(kind, _SAME_AS.get(kind, place.text), place))
    _check_brackets(found)
    return found


def _is_exponent(found: list[Word]) -> bool:
    return len(found) > 1 and found[-2].kind == "RAISE"


def _product(
    place: Located, text: str, end: int, scope: Scope, divisor: bool
) -> tuple[list[Word], int]:
    """One name, or several that are run together."""
    whole, called = place.text, _BRACKET.match(text, end)
    if scope.knows(whole) or whole in (*FUNCTIONS, *_SYNONYMS, "and", "or", "pi"):
        return _named(place, text, end, scope)

    def known(part: str) -> bool:
        return scope.knows(part) or bool(called and part in FUNCTIONS and whole.endswith(part))

    ways = splits(whole, known)
    if len(ways) > 1:
        choices = " or ".join("*".join(way) for way in ways)
        raise place.error(f"'{whole}' can be read as {choices}. Write the one that you mean.")
    if not ways:
        return _named(place, text, end, scope)
    if divisor and (_RAISED.match(text, end) or not scope.knows(ways[0][-1])):
        raise place.error(f"put brackets around what divides here, with '{whole}' in them.")
    found, start = [], 0
    for part in ways[0][:-1]:
        found += _named(place[start : start + len(part)], "", 0, scope)[0]
        start += len(part)
    last, end = _named(place[start:], text, end, scope)
    if divisor:  # written as one, it divides as one
        return [Word("_OPEN", "(", place), *found, *last, Word("_CLOSE", ")", place)], end
    return found + last, end


def _named(place: Located, text: str, end: int, scope: Scope) -> tuple[list[Word], int]:
    """The words for the name at `place`, and where reading goes on."""
    name = scope.names.find(place.text)
    function = _SYNONYMS.get(place.text, place.text)
    bracket = _BRACKET.match(text, end)
    # A user's own `min` or `log` gives way to the function only where a bracket touches it.
    if function in FUNCTIONS and bracket and (name is None or bracket[0] == "("):
        return [Word("IF" if function == "if" else "FUNCTION", function, place)], end
    if name is None and place.text in ("e", "E") and _RAISED.match(text, end):
        return [Word("NUMBER", "e", place)], end
    if name is None:
        return list(_undefined(place, function, scope)), _past_time(text, end)
    if name in scope.initial_labels:
        label = scope.initial_labels[name]
        if at := _AT_NUMBER.match(text, end):
            if f"{name}({float(at[1]):.12g})" != label:
                raise place.error(f"only {label}, the initial value, can be used in a formula.")
            return [Word("NAME", label, place)], at.end()
        if _DELAYED.match(text, end):
            raise place.error(
                f"'{place.text}(t ± …)' reads as a delay, which EpiFit does not solve. "
                f"For a product, write {place.text}*(t …)."
            )
    return [Word("NAME", name, place)], _past_time(text, end)


def _past_time(text: str, end: int) -> int:
    match = _AT_TIME.match(text, end)
    return match.end() if match else end


def _undefined(place: Located, function: str, scope: Scope) -> Iterator[Word]:
    if place.text in ("and", "or"):
        yield Word(place.text.upper(), place.text, place)
    elif place.text == TIME:
        yield Word("NAME", TIME, place)
    elif spelling_key(place.text) == "pi":
        yield Word("NUMBER", "pi", place)
    elif function in FUNCTIONS:
        raise place.error(f"'{place.text}' is a function and needs brackets: {place.text}(…).")
    else:
        scope.missing.append(Word("NAME", place.text, place))
        yield scope.missing[-1]


def not_defined(word: Word, scope: Scope) -> str:
    """The message for a name that the model lacks."""
    if word.text.endswith("'"):
        return f"{word.text} cannot be used on the right; write out its equation instead."
    name = lacking(word.text, scope.knows)[0]
    guess = closest(name, [*scope.names.plain(), *FUNCTIONS]) if name == word.text else None
    remedy = f"did you mean '{guess}'?" if guess else f"add a line such as {name} = 1."
    return f"'{name}' is not defined; {remedy}"


def _check_brackets(found: list[Word]) -> None:
    opened: list[Word] = []
    for word in found:
        if word.kind == "_OPEN":
            opened.append(word)
            if len(opened) > DEEPEST_NESTING:
                raise word.place.error(
                    f"brackets nest more than {DEEPEST_NESTING} deep. "
                    "Give the inner parts names of their own."
                )
        elif word.kind == "_CLOSE":
            if not opened:
                raise word.place.error("this ')' closes nothing; remove it, or add its '('.")
            opened.pop()
    if opened:
        raise opened[-1].place.error("this '(' is never closed; add its ')'.")
