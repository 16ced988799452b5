"""Mathematica: S'[t] == …, lists in braces, rules, and a whole call of NDSolve."""

import re
from functools import lru_cache

from engine.equations.formulas.assumptions import Assumptions
from engine.equations.formulas.located import Located
from engine.equations.formulas.names import GREEK, NAME, NUMBER
from engine.equations.notations.brackets import partners, split

_FUNCTIONS = (
    "Exp", "Log", "Log10", "Log2", "Sqrt", "Abs", "Sign", "Floor", "Ceiling", "Mod", "Erf",
    "Sin", "Cos", "Tan", "ArcSin", "ArcCos", "ArcTan", "Sinh", "Cosh", "Tanh", "Min", "Max", "If",
)  # fmt: skip
_STEPS = {"UnitStep": "if(0 <= ", "HeavisideTheta": "if(0 <= ", "Boole": "if("}
_CALLS = "|".join((*_FUNCTIONS, *_STEPS))
_CHARACTERS = {"Equal": "==", "Rule": "->", "ExponentialE": "e", "LessEqual": "<="}
# Beside one of these, Pi or \Pi is another name than pi.
_OTHER_PI = r"\\pi(?![A-Za-z])|π"
_ELSEWHERE = r"(?m)^(?:\w*Plot\w*|Clear\w*|Remove|Show|Print|Export|Needs) ?\["
_RANGE = r"\{ ?t ?,([^,{}\n]{1,80}),([^,{}\n]{1,80})(?:,([^,{}\n]{1,80}))?\}"


def is_mathematica(source: str) -> bool:
    return bool(re.search(r"\[t\] *(?:, *t *\] *)?(?:==|\\\[Equal\])", source))


def from_mathematica(text: Located, assumed: Assumptions) -> Located:
    text = text.sub(r"\\\[([A-Z][A-Za-z]+)\]", _character)
    text = text.sub(r"(?<=[\d.])`[\d.]*", "").sub(r"\*\^", "e").sub(r"(?m)^In\[\d+\] ?:= ?", "")
    text = text.sub(r"\bSubscript\[ ?(\w+) ?, ?(\w+) ?\]", r"\1_\2")
    text = text.sub(r"\bDerivative\[([1-9])\]\[(\w+)\]", lambda m: [m[2], "'" * int(m[1])])
    text = text.sub(
        r"\bD\[ ?(\w+)\[t\] ?, ?(?:t|\{t, ?([1-9])\}) ?\]", lambda m: [m[1], "'" * int(m[2] or 1)]
    )
    text = text.sub(r"(?<=\]) ?(?:\[\[1\]\]|// ?(?:First|Flatten)\b)", "")
    text = text.sub(rf"(?m)(?:^|(?<=;)) ?{NAME} ?= ?(?={NAME}'*\[\w+\] ?==)", "")  # its label
    if event := re.search(r"\bWhenEvent\[", text.text):
        assumed.ask(text.group(event), "EpiFit does not solve events. Remove this WhenEvent.")
    text = _calls(_unwrapped(text)).sub(r"==|:=|->", "=")
    if "Pi" in text.text and not (assumed.asking and _has_other_pi(text.source)):
        text = text.sub(r"\bPi\b", "pi")
    return text.sub(rf"(?<=[\w'])(?<!\\sqrt)\[ ?(?:(t)_?|([-+]?{NUMBER})) ?\]", r"(\1\2)")


@lru_cache(maxsize=1)  # this and the next are asked for each case of a model
def _has_other_pi(source: str) -> bool:
    own = is_mathematica(source) and re.search(r"\bpi\b", source)
    return bool(own or re.search(_OTHER_PI, source))


@lru_cache(maxsize=1)
def _own_names(source: str) -> frozenset[str]:
    """A state may be called Mod."""
    return frozenset(re.findall(rf"\b({_CALLS})(?:'|\[t_\])", source))


def _character(match: re.Match[str]) -> list[str]:
    name = match[1].removeprefix("Curly")
    letter = name.removeprefix("Capital") if name.startswith("Capital") else name.lower()
    return [GREEK.get(letter) or _CHARACTERS.get(name, match[0])]


def _unwrapped(text: Located) -> Located:
    """Of NDSolve's arguments and of lists, only the equations and the interval remain."""
    closing, edits, done = partners(text.text), {}, 0
    starts = (
        rf"{_ELSEWHERE}|\b(?:{NAME} ?= ?)?(?:First ?@ ?)?(?P<solver>(?:Parametric)?NDSolve\w*)\["
    )
    starts += rf"|(?:^|(?<=;)) ?(?:{NAME} ?:?= ?)?(?P<list>\{{)"
    for match in re.finditer(starts, text.text):
        end = closing.get(match.end() - 1)
        if end is None or match.start() < done:
            continue
        inner = text[match.end() : end]
        if (
            match["list"]
            and not re.search(r"=|->", inner.text)
            and not re.match(" ?t ?,", inner.text)
        ):
            done = end
            continue
        kept = [text[match.end() - 1 : end + 1]] if match["list"] else []
        if match["solver"]:
            first, *others = split(inner)
            kept = [first, *(part for part in others if re.fullmatch(_RANGE, part.text))]
        items = [item for part in kept for item in _items(part, 0)]
        edits[match.start(), end + 1] = inner.rewritten(p for item in items for p in (item, "\n"))
        done = end
    return text.edited(edits)


def _items(part: Located, depth: int) -> list[Located]:
    if match := re.fullmatch(_RANGE, part.text):
        step: list[Located | str] = [" step ", part.group(match, 3)] if match[3] else []
        return [part.rewritten(["t = ", part.group(match, 1), " .. ", part.group(match, 2), *step])]
    pieces = split(part, r"/\.(?!\d)")
    if len(pieces) == 1 and (
        match := re.fullmatch(r"(?s)\{(.*)\}|(?:Join|Flatten)\[(.*)\]", part.text)
    ):
        pieces = split(part.group(match, match.lastindex or 1))
    elif len(pieces) == 1:
        return [part.sub(r"\n", " ")] if re.search(r"=|->", part.text) else []
    if depth > 6:
        raise part.error("these lists nest too deeply. Write one list of equations.")
    return [item for piece in pieces for item in _items(piece, depth + 1)]


def _calls(text: Located) -> Located:
    closing, edits = partners(text.text), {}
    for match in re.finditer(rf"\b({_CALLS})\[", text.text):
        end = closing.get(match.end() - 1)
        if end is not None and match[1] not in _own_names(text.source):
            step = _STEPS.get(match[1])
            edits[match.span()] = f" {step or match[1].lower() + '('}"
            edits[end, end + 1] = ", 1, 0)" if step else ")"
    text = text.edited(edits)
    pattern = r"\bPiecewise\[ ?\{((?:\s?\{[^{}]*+\} ?,?)++)\s?\} ?(?:,([^\[\]]*+))?\]"

    def choice(match: re.Match[str]) -> list[Located | str]:
        pairs = [split(pair[1:-1]) for pair in split(text.group(match, 1))]
        if any(len(pair) != 2 for pair in pairs):
            raise text.group(match).error("each part of Piecewise is {value, condition}.")
        rest: Located | str = text.group(match, 2) if match[2] else "0"
        if pairs[-1][1].text == "True":
            rest = pairs.pop()[0]
        opened = (part for value, test in pairs for part in ("if(", test, ", ", value, ", "))
        return [*opened, rest, ")" * len(pairs)]

    return text.sub(pattern, choice)
