"""Unicode as it is copied from a PDF: β, −, ×, ′, ₁, ² and italic letters."""

import re
import unicodedata

from engine.equations.located import Located

_SAME = {
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("×·⋅∙∗\u2062", "*"),
    **dict.fromkeys("′’´ʹ", "'"),
    **dict.fromkeys("÷⁄∕", "/"),
    **dict.fromkeys("\u200b\u200c\u200d\u2061\ufeff\u00ad", ""),
    **dict.fromkeys("≤⩽", "<="),
    **dict.fromkeys("≥⩾", ">="),
    **dict.fromkeys("\u2028\u2029\x85", "\n"),
    **dict.fromkeys("⎧⎨⎩⎪", " "),
    "″": "''",
    "∂": "d",
    "ⅆ": "d",
    "∆": "Δ",
    "Ʌ": "Λ",
    "≔": "=",
    "→": "->",
    "∈": " in ",
    "…": "..",
    "½": "(1/2)",
    "¼": "(1/4)",
    "¾": "(3/4)",
    "√": " sqrt",
}


def from_symbols(text: Located) -> Located:
    if text.text.isascii():
        return text
    # Copying flattens 10⁻⁵ to 10−5, and a fraction to two lines.
    text = text.sub(r"(?<=\d) ?× ?10[−–](\d{1,3})\b", r"e-\1")
    text = text.sub(r"√(\w+)", r"√(\1)")
    text = text.sub("[⁺⁻⁰¹²³⁴-⁹]+", lambda match: ["^(", _plain(match[0]), ")"])
    text = text.sub("[₀-₉ₐ-ₜᵢ-ᵪⱼ]+", lambda match: ["_", _plain(match[0])])
    text = text.sub(r"([^\W\d])(?:\u0307| ?˙)(_\w+)?", r"\1\2'").sub(r"(\w)\u0308", r"\1''")
    text = text.sub(r"([ȦḂĊḊĖḞĠḢİṀṄȮṖṘṠṪẆẊẎŻȧḃċḋėḟġḣṁṅȯṗṙṡṫẇẋẏżẍ])(_\w+)?", _dotted)
    return text.sub(r"[^\x00-\x7f]", lambda match: [_plain(match[0])])


def _dotted(match: re.Match[str]) -> list[str]:
    letter, dots = list(unicodedata.normalize("NFD", match[1]))
    return [letter, match[2] or "", "'" if dots == "\u0307" else "''"]


def _plain(text: str) -> str:
    letters = "".join(_SAME.get(letter, letter) for letter in text)
    return "".join(_SAME.get(letter, letter) for letter in unicodedata.normalize("NFKC", letters))
