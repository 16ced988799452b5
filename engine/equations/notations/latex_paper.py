"""Of a whole LaTeX document or a table in one, the parts that state a model."""

import re

from engine.equations.located import Located
from engine.equations.names import NUMBER

_DISPLAYED = r"equation|align|alignat|eqnarray|gather|multline|flalign|displaymath"
_MATHEMATICS = (
    rf"(?s)\\begin\{{((?:{_DISPLAYED})\*?)\}}.{{0,20000}}?\\end\{{\1\}}"
    r"|(?<!\\)\\\[.{0,20000}?\\\]|\$\$.{0,20000}?\$\$|\$[^$]{0,400}\$|\\\(.{0,400}?\\\)"
)
_VALUE = rf"\$? ?-?{NUMBER}(?: ?\\(?:times|cdot) ?10\^\{{?-?\d+\}}?| ?/ ?{NUMBER})? ?\$?"


def from_paper(text: Located) -> Located:
    if "\\begin{tabular" in text.text:
        table = r"(?s)\\begin\{tabular\*?\}(.{0,20000}?)\\end\{tabular\*?\}"
        text = text.sub(table, lambda match: _tabulated(text.group(match, 1)))
    if not (begin := re.search(r"\\begin\{document\}", text.text)):
        return text
    end = re.search(r"\\end\{document\}|\Z", text.text)
    assert end
    body = text[begin.end() : end.start()]
    formulas = (body.group(match) for match in re.finditer(_MATHEMATICS, body.text))
    # What follows the end is the user's own, such as the values that the paper lacked.
    return text.rewritten([*(part for f in formulas for part in (f, "\n")), text[end.end() :]])


def _tabulated(table: Located) -> list[Located | str]:
    """A row with one symbol and one value defines it. Any other leaves it for the user to set."""
    parts: list[Located | str] = ["\n"]
    for row in re.finditer(r"(?s)(?:(?!\\\\).)+", table.text):
        line = table.group(row).sub(r"^\\|\\(?:hline|\w+rule)", " ")
        cells = [line.group(cell).strip() for cell in re.finditer(r"[^&]+", line.text)]
        values = [cell for cell in cells if re.fullmatch(_VALUE, cell.text)]
        symbols = [c for c in cells if re.fullmatch(r"\$[^$=]*\$", c.text) and c not in values]
        if len(values) == 1 and symbols:
            parts += ["$", symbols[0][1:-1], " = ", values[0].sub(r"\$", ""), "$\n"]
    return parts
