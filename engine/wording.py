"""Counts, numbers, lists and times within a sentence."""

import math
import re
from collections.abc import Sequence

_MOST_LISTED = 20
_FLAG = r"(?:predict )?--[a-z][a-z-]{2,}(?: [^()]*)?"
_FLAGS = re.compile(rf" \({_FLAG}\)|, (?:or )?{_FLAG}(?=\))")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def moment(time: float, start: float, digits: int = 4) -> str:
    """The digits count from the start, so that a day in 2020 is not rounded to the year."""
    if time == start:
        return f"{time:.12g}"
    shared = math.floor(math.log10(abs(time) or 1)) - math.floor(math.log10(abs(time - start)))
    return f"{time:.{digits + max(shared, 0)}g}"


def exactly(setting: float, figures: int = 12) -> str:
    """With the digits that it takes to type it again, as in 2.5 × 10⁻⁷."""
    text = f"{setting:.{figures}g}"
    if float(text) == float(f"{setting:.6g}"):  # 10¹⁰ rather than its ten zeros
        text = f"{float(text):.6g}"
    digits, _, exponent = text.replace("-", "−", setting < 0).partition("e")
    power = f"10{str(int(exponent or 0)).translate(_RAISED)}"
    return digits if not exponent else power if digits == "1" else f"{digits} × {power}"


def listed(names: Sequence[str], whole: bool = False) -> str:
    if not whole and len(names) > _MOST_LISTED:
        names = [*names[:_MOST_LISTED], f"{len(names) - _MOST_LISTED} more"]
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def without_flags(message: str) -> str:
    """For the window and the report. A message that can reach them keeps its flag in brackets:
    alone, as in (--time rows), or behind the control's name, as in (Fill gaps, --fill-gaps)."""
    return _FLAGS.sub("", message)
