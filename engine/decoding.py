"""Bytes to text, whatever the encoding and the line ends."""

import codecs
import re

from engine.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = {
    "cp1252": "Western",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1256": "Arabic",
    "cp1255": "Hebrew",
    "mac_roman": "Mac Roman",
    "cp850": "DOS Western",
    "cp932": "Japanese",
    "gb18030": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp949": "Korean",
}
"""In the order in which they are preferred where the bytes suit several."""

# These code pages give each other's letters, so only a language's alphabet tells them apart.
_ALPHABETS = {
    "cp1252": (
        "àâæçéèêëîïôœùûü",
        "äöüßé",
        "áéíñóúü",
        "áâãàçéêíóôõú",
        "àèéìòù",
        "åäöæøé",
        "áðéíóúýþæö",
    ),
    "cp1250": ("áčďéěíňóřšťúůýžäľôĺŕ", "ąćęłńóśźż", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıöşüâ\u0307",),
}
# A model in one of these may hold little but its Greek parameters, which is no language.
_WITH_GREEK = "cp932", "gb18030", "cp950", "cp949"
_GREEK_ASSIGNMENT = re.compile(r"(?m)^[α-ω]\w* ?=")
_SYMBOL = re.compile(r"(?<![^\x00-\x7f])[α-ω](?![^\x00-\x7f])")
_WESTERN = re.compile(r"[\x00-\x7f\xa0À-ÖØ-öø-ÿ°µ²±€£§·×«»–—‘’“”…‰]*")
_RUN_OF_ACCENTS = re.compile(r"[À-ÿ]{3}|[a-z][À-Þ]")


def decode(content: bytes | memoryview, name: str, encoding: str | None = None) -> tuple[str, str]:
    """The text, with \\n for each line end, and its encoding."""
    chosen = encoding or _marked(bytes(content[:2000]))
    try:
        try:
            text = str(content, chosen or "utf-8")
        except UnicodeDecodeError:
            if chosen:
                raise
            text = str(content, chosen := _code_page(bytes(content)), "replace")
    except (UnicodeError, LookupError):
        raise InputError(
            f"{name} cannot be read as {chosen}. Name its encoding (--encoding cp1252), "
            "or save it again as UTF-8."
        ) from None
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\x1a\x00").replace("\ufeff", "")  # old systems mark a file's end
    if "\x00" in text:
        raise InputError(
            f"{name} is not text. Save it as CSV, xlsx or a MAT file, or choose another."
        )
    return text, chosen or "utf-8"


def _marked(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(content: bytes) -> str:
    """A table holds few words, so only those with other than ASCII letters are judged."""
    from charset_normalizer import from_bytes

    first = re.search(rb"[\x80-\xff]", content)
    start = max(first.start() - 40, 0) if first else 0
    parts = re.split(rb'[\r\n\t,;"]', content[start : start + 2_000_000])
    sample = b" ".join(list(dict.fromkeys(part for part in parts if not part.isascii()))[:300])
    unicode = sample.decode("utf-8", "replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", unicode)) > 2 * unicode.count("\ufffd"):
        return "utf-8"  # with a stray byte
    symbols = {page: _SYMBOL.findall(sample.decode(page, "replace")) for page in _WITH_GREEK}
    if len(symbols[likeliest := max(symbols, key=lambda page: len(symbols[page]))]) >= 3:
        return likeliest
    if len(_GREEK_ASSIGNMENT.findall(content[:200_000].decode("cp1253", "replace"))) > 1:
        return "cp1253"
    western = sample.decode("cp1252", "replace")
    for encoding, alphabets in _ALPHABETS.items():
        text = sample.decode(encoding, "replace")
        letters = {letter for letter in text.lower() if not letter.isascii()} - set(
            "°µ€§–—‘’“”„…\xa0"
        )
        if any(letters <= set(alphabet) for alphabet in alphabets):
            return encoding
    if _WESTERN.fullmatch(western) and not _RUN_OF_ACCENTS.search(western):
        return "cp1252"
    order = list(CODE_PAGES)
    ranked = [
        (round(match.chaos, 2), -round(match.coherence, 1), order.index(encoding))
        for match in from_bytes(sample, cp_isolation=order, threshold=0.5)
        for encoding in match.could_be_from_charset
        if encoding in order and not re.search("[ｦ-ﾟ]{3}", str(match))  # Chinese, misread
    ]
    return order[min(ranked)[2]] if ranked else "cp1252"
