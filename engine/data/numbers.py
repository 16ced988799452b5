"""Numbers as people write them."""

import re
import unicodedata
from typing import NamedTuple

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "nat", "null", "none", "nil", "missing", "missing[]", "<na>"}
    | {"-", "--", "–", "—", "−", ".", "..", "...", "…", "?", ":", "\\n", "indeterminate", "k.a."}
    | {"#n/a", "#nv", "#div/0!", "#value!", "#num!", "#ref!", "#null!", "#name?"}
)
_PLAIN = str.maketrans(
    dict.fromkeys("−–‐‑－", "-")
    | dict.fromkeys("\u00a0\u202f\u2009\u2007'’", " ")
    | dict(zip("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789", strict=True))
)
_PARTS = re.compile(
    r"(?P<sign>[-+]?) ?[$€£¥]? ?(?P<late>-?)(?P<digits>[\d.,](?:[\d., ]*[\d.,])?)"
    r"(?:(?:[eEdD]|\*\^| ?[×*x·] ?10\^)(?P<power>[-+]?\d{1,4}))? ?(?P<unit>[%‰$€£]?)"
)


def _convention(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"\d*|[1-9]\d?\d?(?:{group}\d{{3}})+|[1-9]\d?\d?(?: \d{{3}})+"
    indian = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if group == "," else ""
    return re.compile(rf"({whole}{indian})(?:{mark}(\d*))?")


_POINT, _COMMA = _convention(r"\.", ","), _convention(",", r"\.")


class Number(NamedTuple):
    """A cell's value with a decimal point and with a decimal comma; None where it has none."""

    point: float | None
    comma: float | None


def is_missing(text: str) -> bool:
    return text.casefold() in MISSING


def is_marked_number(text: str) -> bool:
    """As <5 and 12* are: meant as a value, though it cannot be computed with."""
    return bool(re.fullmatch(r"[<>≤≥~≈]=? ?[\d.,]+|-?[\d.,]+ ?[*†‡]+", text))


def number(text: str) -> Number | None:
    """A percentage is its share of 1, as in a spreadsheet; brackets make a number negative."""
    if len(text) > 400:
        return None
    text = re.sub(r"(?<=10)(?=[⁻⁰¹²³⁴-⁹])", "^", text).translate(_PLAIN)
    text = re.sub(r"^([\d.,]+)-$", r"-\1", unicodedata.normalize("NFKC", text).strip())
    if text.lower().lstrip("+-") in ("inf", "infinity") and text[1] not in "+-":
        return Number(float(text), float(text))
    if text[:1] == "(" and text[-1] == ")":
        text = f"-{text[1:-1]}"
    parts = _PARTS.fullmatch(text)
    if parts is None or (parts["sign"] and parts["late"]):
        return None
    power = int(parts["power"] or 0) - {"%": 2, "‰": 3}.get(parts["unit"], 0)

    def value(convention: re.Pattern[str]) -> float | None:
        match = convention.fullmatch(parts["digits"])
        if not match or not any(match.groups()) or (parts["power"] and re.search(r"\D", match[1])):
            return None
        whole = re.sub(r"\D", "", match[1])
        return float(f"{parts['sign']}{parts['late']}0{whole}.{match[2] or 0}e{power}")

    found = Number(value(_POINT), value(_COMMA))
    return None if found == (None, None) else found


def plain(value: float) -> str:
    """The shortest spelling that reads back as the same number."""
    return repr(float(value)).removesuffix(".0")
