"""LaTeX as papers print it."""

import re

from engine.equations.located import Located, Span
from engine.equations.names import GREEK, NAME
from engine.equations.notations.brackets import partners

_END = r"(?![A-Za-z])"
_FONT = (
    rf"\\(?:math(?:rm|it|bf|sf|cal|tt|bb)|text(?:rm|it|bf)?|mbox|operatorname|boldsymbol|bm){_END}"
)
_FRACTION = rf"\\[dtc]?frac{_END}"
_OPERATORS = {
    "cdot": "*",
    "times": "*",
    "ast": "*",
    "div": "/",
    "lt": "<",
    "gt": ">",
    "in": " in ",
    **dict.fromkeys(("le", "leq", "leqslant"), "<="),
    **dict.fromkeys(("ge", "geq", "geqslant"), ">="),
    "land": " and ",
    "wedge": " and ",
    "lor": " or ",
    "vee": " or ",
    "arctan": " atan",
    "partial": "d",
    "dd": "d",
    "ell": " l",
    "approx": "=",
    "equiv": "=",
    "coloneqq": "=",
    **{
        name: f" {name}"
        for name in ("exp", "log", "ln", "sin", "cos", "tan", "tanh", "min", "max", "sqrt")
    },
    **dict.fromkeys(("ldots", "dots"), ".."),
}
_TIDYING = (
    (r"\\(?:label|tag\*?|eqref|hspace\*?|vspace\*?|phantom) ?\{[^{}]*\}", ""),
    (rf"\\(?:nonumber|notag|displaystyle|textstyle|limits|rm|it|bf|hline|noindent){_END}", " "),
    (r"(?<=\\\\)\[[\d.]+ ?[a-z]{2}\]", ""),
    (r"(?<=\d)(?:\{,\}|\\,)(?=\d{3}\b)", ""),
    (r"(?<!\\)\\[,;:! ]|~", " "),
    (r"\^ ?\{ ?\\prime ?\\prime ?\}", "''"),
    (rf"\^ ?(?:\\prime{_END}|\{{ ?\\prime ?\}})", "'"),
    (r"\\left ?\\(?:\{|lbrace)(?=\s*\\begin)|\\(?:left|right) ?\.", ""),
    (rf"\\left ?\||\\lvert{_END}", " abs("),
    (rf"\\right ?\||\\rvert{_END}", ")"),
    (r"\\(?:left|[bB]igg?l?) ?(?:[(\[]|\\\{)|(?<!\\)\\\{", "("),
    (r"\\(?:right|[bB]igg?r?) ?(?:[)\]]|\\\})|(?<!\\)\\\}", ")"),
    (r"\\%", "%"),
    (r"\\_", "_"),
)


def from_latex(text: Located) -> Located:
    if not re.search(r"[\\${]", text.text):
        return text
    text = _without_prose(text)
    for pattern, replacement in _TIDYING:
        text = text.sub(pattern, replacement)
    text = _environments(_piecewise(_names(text)))
    operators = "|".join(_OPERATORS)
    text = text.sub(rf"\\({operators}){_END}", lambda match: [_OPERATORS[match[1]]])
    text = _fractions(_derivatives(text.sub(r" {2,}", " ")))
    text = text.sub(r"\b(exp|log|ln|sin|cos|tan|tanh) ([\w.]+)(?= ?(?:$|[-+,)}\n]))", r"\1(\2)")
    if unknown := re.search(r"\\[A-Za-z]+", text.text):
        raise text.group(unknown).error(
            f"EpiFit does not read the command {unknown[0][:30]}. Write out what it stands for."
        )
    return text.sub(r"\{ ?\}", "")


def _without_prose(text: Located) -> Located:
    """Of a sentence such as "where $\\beta = 0.3$ is the rate", only the statements remain."""
    text = text.sub(r"\$\$|(?<!\\)\\[\[\]]", "\n").sub(r"(?<!\\)\\[()]", "$")

    def formulas(match: re.Match[str]) -> list[Located | str]:
        line = text.group(match)
        found = (line.group(formula, 1) for formula in re.finditer(r"\$([^$]*)\$", line.text))
        if "=" in re.sub(r"\$[^$]*\$", "", line.text):
            return [line]
        return [part for f in found if re.search(r"=|<|\\in\b|\\le", f.text) for part in (f, "\n")]

    lines = text.sub(r"(?m)^[^$\n]*\$[^$\n]*\$.*", formulas)
    return lines.sub(r"\$([^$]*)\$", lambda m: [" ", lines.group(m, 1), " "])


def _names(text: Located) -> Located:
    def words(match: re.Match[str]) -> list[Located | str]:
        """Text in a formula is a name, a word that joins statements or conditions, or a remark."""
        inner = text.group(match, 1).strip()
        if re.fullmatch(r"(?:if|for|when|otherwise|else|and|or)\b.{0,30}", inner.text):
            return [" ", inner, " "]
        remark = re.search(r"\s|^(?:where|with)$", inner.text)
        return [","] if remark and "text" in match[0][:6] else [inner]

    text = text.sub(r"\\(?:text|mathrm)\{ ?(?:day|week|year)s? ?\}(?:\^ ?\{ ?-1 ?\})?", "")
    text = text.sub(rf"{_FONT} ?\{{([^{{}}]*)\}}", words)
    greek = "|".join(GREEK)
    # A subscript without braces is one letter, so \beta_hS is a product.
    text = text.sub(rf"(\\(?:var)?(?:{greek}) ?_ ?[^\W_])(?=\w)", r"\1 ")
    text = text.sub(
        r" ?_ ?(?:\{([^{}]{1,80})\}|\\([A-Za-z]+))",
        lambda match: ["_", re.sub(r"\W|\\var", "", match[1] or match[2]), " "],
    )
    text = text.sub(rf"\\(?:var)?({greek})(?:(?=_)|{_END})", r" \1")
    text = text.sub(r"\\(bar|hat|tilde|overline)(?: ?\{ ?(\w+) ?\}| (\w+))", r" \2\3_\1")
    text = text.sub(r"\\(d?)dot(?: ?\{ ?(\w+) ?(?:\(t\))?\}| +(\w+))(_\w+)?", _dotted)
    text = text.sub(r"\{ ?(\w+) ?\}(?=_)", r" \1")
    return text.sub(r"(?<=\w) ?\^ ?(?:\*|\{ ?(?:\*|\\ast) ?\})", "_star ")


def _dotted(match: re.Match[str]) -> list[str]:
    return [" ", match[2] or match[3], match[4] or "", "'" * (1 + len(match[1]))]


def _piecewise(text: Located) -> Located:
    """A `cases` to the right of = chooses a value; any other holds a system."""

    def choice(match: re.Match[str]) -> list[Located | str]:
        block, parts = text.group(match, 1).sub(r"\n", " "), list[Located | str](["="])
        rows = [block.group(row) for row in re.finditer(r"(?:(?!\\\\).)+(?:\\\\|$)", block.text)]
        rows = [row for row in rows if row.text.strip(" \\")]
        for row in rows:
            cells = re.fullmatch(
                r"([^&]*?)[ ,]*+&(?: |if\b|for\b|when\b)*+(.*?)[ ,.;\\]*+", row.text
            )
            if not cells:
                raise row.error(r"write each case as value & condition \\.")
            value, test = row.group(cells, 1), row.group(cells, 2)
            # The last case takes whatever the others leave, so that a rate is defined everywhere.
            parts += (
                ["(", value, ")" * len(rows)] if row is rows[-1] else ["if(", test, ",", value, ","]
            )
        return parts

    begin = r"\\begin\{(?:d?cases|array)\}(?:\{[lcr ]+\})?"
    return text.sub(rf"(?s)=[&\s]*{begin}(.{{1,3000}}?)\\end\{{(?:d?cases|array)\}}", choice)


def _environments(text: Located) -> Located:
    """Within one, a line's end is only a space, unless a statement follows."""

    def joined(match: re.Match[str]) -> list[Located]:
        return [text.group(match).sub(r"(?<!\\\\)\n(?![^\n]*(?:=|\\end|\n[& ]*=))", " ")]

    text = text.sub(r"\\begin\{(?:(?!\\end\{|\\begin\{)[\s\S])*+(?=\\end\{)", joined)
    text = text.sub(r"\\(?:begin|end) ?\{[a-z]+\*?\}(?:\{[lcr@{} \d]{1,20}\})?|\\\\", "\n")
    return text.sub(rf"\\q?quad{_END}|(?<!&)&(?!&)|&&(?=[^\n&<>]{{0,40}}&?=)", "\t").sub(
        rf"(?<=[\w)}}.]) *+\t[ \t]*+(?=(?:{NAME}|\\frac)[^\n=\t,<>]{{0,40}}\t? ?=)", ","
    )


def _derivatives(text: Located) -> Located:
    text = text.sub(r"\t", " ").sub(r" {2,}", " ")
    order, state = r"(?:\^ ?\{? ?(?P<order>[1-9]) ?\}? ?)?", rf"(?P<name>{NAME}) ?(?:\( ?t ?\) ?)?"
    below = r" ?\{ ?d ?t ?(?:\^ ?\{? ?[1-9] ?\}? ?)?\}"
    for pattern in (rf"\{{ ?d ?{order}{state}\}}{below}", rf"\{{ ?d ?{order}\}}{below} ?{state}"):
        text = text.sub(
            rf"{_FRACTION} ?{pattern}", lambda m: [m["name"], "'" * int(m["order"] or 1), " "]
        )
    return text


def _fractions(text: Located) -> Located:
    text = text.sub(rf"({_FRACTION}) ?(\d) ?(\d)", r"\1{\2}{\3}")
    text = text.sub(rf"({_FRACTION}) ?([\w.]+) ?(?=\{{)", r"\1{\2}")
    closing, edits = partners(text.text), dict[Span, str]()
    for match in re.finditer(rf"{_FRACTION} ?\{{", text.text):
        middle = re.compile(r"\}\s?\{").match(text.text, closing.get(match.end() - 1, 0))
        if not middle or (end := closing.get(middle.end() - 1)) is None:
            raise text.group(match).error(r"write this fraction as \frac{top}{bottom}.")
        edits |= {match.span(): " ((", middle.span(): ")/(", (end, end + 1): "))"}
    return text.edited(edits)
