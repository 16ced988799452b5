"""Other notations, rewritten as model text. Each character keeps its place in the user's text."""

from engine.equations.located import Located
from engine.equations.notations.latex import from_latex
from engine.equations.notations.latex_paper import from_paper
from engine.equations.notations.mathematica import from_mathematica
from engine.equations.notations.symbols import from_symbols
from engine.equations.notations.xpp import from_xpp

_NO_PERCENTAGE = r"(?<![\\\d])(?!(?<=\d )% *(?:[,;.)\r\n]|$))"  # as 30% and a closing 30 % are
_BOXED = r"(?:[^*(]|\*(?!\))|\((?!\*)){0,2000}+"
COMMENT = rf"#(?P<own>[^\r\n]*)|{_NO_PERCENTAGE}%(?P<tex>[^\r\n]*)|\(\*(?P<boxed>{_BOXED})\*\)"


def translated(text: Located) -> Located:
    """`text` has no comments. The notations may be mixed, so each is looked for in all of it."""
    for rewrite in (from_paper, from_symbols, from_xpp, from_mathematica, from_latex):
        text = rewrite(text.sub(r"[^\S\n]{2,}|[^\S\n ]", " ").sub(r" \n\s*|\n\s+", "\n"))
    return text
