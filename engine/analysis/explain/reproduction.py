"""The R0 tab: the number, its formula, and the matrices that it comes from."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from threading import Thread
from typing import TYPE_CHECKING

from engine.analysis.digest import Digest, Fact
from engine.analysis.explain.subject import (
    INFECTED,
    choice_remarks,
    equations_of,
    explanation,
    runs_in_time,
)
from engine.analysis.view import Request, View
from engine.arrays import Floats
from engine.exhibits.document import Formulas
from engine.exhibits.sheet import shown
from engine.wording import listed

if TYPE_CHECKING:
    from engine.explaining.explanation import Explanation
    from engine.explaining.formula import Formula
    from engine.explaining.reproduction import Reproduction

_TITLE = "The basic reproduction number"
_LARGEST_MATRIX = 9
_MOST_NAMED = 8


def _build(request: Request) -> Digest:
    return _digest(request, explanation(request).formula())


def _sketch(request: Request) -> Digest | None:
    """The numbers need not wait for the first search for a formula."""
    return None if explanation(request).formula(wait=False) else _digest(request, None)


def _seek_formula(request: Request) -> Thread | None:
    """It takes a while, since sympy has to be loaded."""
    explained = explanation(request)
    if explained.formula(wait=False):
        return None

    def seek() -> None:
        with suppress(Exception):  # the part will meet the same fault, and tell of it
            explained.formula()

    thread = Thread(target=seek, daemon=True)
    thread.start()
    return thread


def _digest(request: Request, formula: "Formula | None") -> Digest:
    explained = explanation(request)
    found, infected = explained.reproduction, explained.infected
    facts, remarks = list(_facts(found)), [*found.notes, *choice_remarks(request)]
    warning = _doubt(request)
    if found.value is None:
        lead = f"EpiFit gives no R0 for this model. {found.reason}"
        return Digest(_TITLE, facts, lead, (), remarks=remarks, warning=warning)
    formulas = []
    if formula is None:
        remarks.insert(0, "The formula is being sought…")
    elif formula.latex:
        formulas.append(Formulas([[name, f"= {part}"] for name, part in formula.lines]))
    else:
        remarks.insert(0, formula.reason)
    if len(infected) <= _LARGEST_MATRIX:
        written = (formula.F, formula.V) if formula else ((), ())
        formulas.append(Formulas(list(map(_matrix, "FV", written, (found.F, found.V)))))
        order = ", in that order" if len(infected) > 1 else ""
        remarks.append(
            f"F holds the new infections and V all other changes of {listed(infected)}{order}. "
            "R0 is the spectral radius of F V⁻¹."
        )
    else:
        remarks.append(f"With {len(infected)} infected states, F and V are too large to show.")
    if any(found.disease_free.values()):
        remarks.append(_disease_free(found))
    lead = _meaning(found.value)
    if found.closed and found.effective is not None and found.effective < 1 < found.value - 5e-5:
        lead += " But here too few are susceptible at the start: the effective number is below 1."
    if found.value < 1 and _persists(explained):
        lead += " But many cases can persist: a stable endemic state exists too. See Equilibria."
    return Digest(_TITLE, facts, lead, formulas, remarks=remarks, warning=warning)


def _doubt(request: Request) -> str:
    """A mistyped term gives an R0 as readily as a right one."""
    from engine.explaining.flows import flows_of

    slips = flows_of(equations_of(request).model).warnings if explanation(request).infected else ()
    return f"Check the equations, as Flows has a doubt: {slips[0]}" if slips else ""


def _persists(explained: "Explanation") -> bool:
    return any(one.title == "Endemic" and one.stable for one in explained.equilibria.found)


def _facts(found: "Reproduction") -> Iterator[Fact]:
    if found.value is not None and found.squared is not None:
        yield Fact(
            "R0, a generation", found.value, "New cases for each case, from host to vector or back"
        )
        yield Fact(
            "R0², host to host",
            found.squared,
            "New hosts infected for each host, by way of vectors",
        )
    elif found.value is not None:
        yield Fact("R0", found.value, "New cases for each case, in the disease-free state")
    if found.closed and found.effective is not None:
        yield Fact(
            "Effective number at the start",
            found.effective,
            "New cases for each case, among those who are susceptible at the start",
        )


def _meaning(value: float) -> str:
    if abs(value - 1) < 5e-5:
        return "R0 is at the threshold of 1: a few cases neither multiply nor die out quickly."
    if value > 1:
        return "R0 is above 1, so a few cases in a population free of the disease multiply."
    return "R0 is below 1, so a few cases in a population free of the disease die out."


def _matrix(name: str, written: Sequence[Sequence[str]], values: Floats) -> list[str]:
    from engine.equations.typeset.latex import number_latex
    from engine.equations.typeset.matrices import matrix_latex

    numbers = [[number_latex(value + 0.0, 4) for value in row] for row in values.tolist()]
    forms = dict.fromkeys(matrix_latex(rows) for rows in (written, numbers) if rows)
    return [name, *(f"= {form}" for form in forms)]


def _disease_free(found: "Reproduction") -> str:
    states = [f"{name} = {shown(value)}" for name, value in found.disease_free.items() if value]
    if len(states) > _MOST_NAMED:
        states[_MOST_NAMED - 1 :] = [f"{len(states) - _MOST_NAMED + 1} more"]
    return f"F and V are taken at the disease-free state, where {listed(states)}."


VIEW = View(
    "r0",
    "R0",
    "The basic reproduction number, by the next-generation matrix.",
    _build,
    runs_in_time,
    (INFECTED,),
    sketch=_sketch,
    errand=_seek_formula,
)
