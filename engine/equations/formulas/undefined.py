"""A name that the model does not define: what else it can be, and what to say of it."""

import re
from functools import lru_cache

from engine.equations.formulas.functions import CALLS, ON_LISTS, RESERVED, WRITTEN_OUT
from engine.equations.formulas.located import Located
from engine.equations.formulas.names import NAME, TIME, spelling_key
from engine.equations.formulas.run_together import is_symbol, lacking
from engine.equations.formulas.scope import BRACKET, WITH_COMMA, Scope
from engine.equations.formulas.syntax import Word
from engine.errors import closest

UNITS = frozenset({
    "hour", "hours", "day", "days", "week", "weeks", "month", "months", "year", "years",
    "person", "persons", "people", "per", "percent", "thousand", "million", "billion",
})  # fmt: skip


def undefined(place: Located, text: str, end: int, scope: Scope) -> Word:
    name = place.text
    if name in ("and", "or"):
        return Word(name.upper(), name, place)
    if name == scope.variable:
        return Word("NAME", name, place)
    if name.rstrip("'") in scope.functions:
        raise place.error(f"write out the derivative {name} as a function of its own.")
    if spelling_key(name) == "pi" or (name == "Pi" and place.typed == "Pi" and place.as_typed):
        return Word("NUMBER", "pi", place)
    if name in CALLS and (name in RESERVED or re.match(r"\s*[\w^]", text[end : end + 9])):
        example = "mod(t, 7)" if name == "mod" else f"{name}(…)"
        raise place.error(f"'{name}' is a function and needs brackets: {example}.")
    if (base := re.fullmatch(r"log_(\w+)", name)) and BRACKET.match(text, end):
        raise place.error(f"write a logarithm to this base as log(x)/log({base[1]}).")
    if text[end : end + 1] == "(" and scope.past_variable(text, end) == end:
        _refuse_unknown_function(place, bool(WITH_COMMA.match(text, end)))
    scope.missing.append(Word("NAME", name, place))
    return scope.missing[-1]


def _refuse_unknown_function(place: Located, has_comma: bool) -> None:
    """A short name before a bracket may as well be a factor that still lacks its value."""
    name = place.text
    if formula := WRITTEN_OUT.get(name.lower()):
        raise place.error(f"EpiFit has no function {name}. Write it out, as in {formula}.")
    if not is_symbol(name) and len(name) > 2 and (guess := _closest_function(name)):
        raise place.error(f"'{name}' is not defined; did you mean the function '{guess}'?")
    if has_comma:
        raise place.error(f"EpiFit has no function {name}. Define it, as in {name}(x, y) = …")


@lru_cache(maxsize=256)
def _closest_function(name: str) -> str | None:
    return closest(name, [*CALLS, *ON_LISTS])


def not_defined(word: Word, scope: Scope) -> str:
    """The message for a name that the model lacks."""
    if word.text.endswith("'"):
        stem = word.text.rstrip("'")
        return f"{stem} has neither an equation nor a condition, so {word.text} is not defined."
    if word.indices:
        return f"{word.text} is not defined; add a line such as {word.text} = [1, 2, 3]."
    if word.text == TIME:
        return (
            f"t is not defined, since the interval calls the variable {scope.variable}. "
            f"Write {scope.variable} here, or add a line such as t = 1."
        )
    start, end = word.place.span
    before, after = word.place.source[max(0, start - 20) : start], word.place.source[end : end + 40]
    if word.kind == "NUMBER":
        return (
            f"{word.place.typed} stands where a rate would, and has no value. Add a line such as "
            "pi = 20; if it is the circle's number, add pi = 3.141592653589793."
        )
    if word.text in UNITS and re.search(r"\d[ /]*$", before):
        return (
            f"'{word.text}' is not defined, and EpiFit takes no units or words in a value. Write "
            "a plain number, in the unit of t, and put the words after a #."
        )
    name = lacking(word.text, scope.knows)[0]
    if re.match(rf"(?:\\left)?\((?:(?!t\)){NAME}\)|t ?[-+])", after):
        return (
            f"'{name}' is not defined. If it is a function, add a line {name}(x) = …; "
            f"if it is a factor, add a line such as {name} = 1."
        )
    guess = closest(name, scope.names.plain()) if name == word.text else None
    remedy = f"did you mean '{guess}'?" if guess else f"add a line such as {name} = 1."
    return f"'{name}' is not defined; {remedy}"
