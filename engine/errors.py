"""The two ways in which the engine declines to go on."""

import difflib
import re
from collections.abc import Callable, Iterable


class InputError(Exception):
    """A fault that the user can mend. The message names the place, the cause and the way on."""


class Cancelled(Exception):
    """Raised by a checkpoint when the user has pressed Stop."""


Checkpoint = Callable[[], None]
"""Called now and then by long computations; raises Cancelled to end them."""


def carry_on() -> None:
    """The checkpoint of a computation that nobody cancels."""


def closest(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` is most likely a misspelling of."""
    folded = {candidate.casefold(): candidate for candidate in known}
    folded |= {re.sub(r"[()]", "", key): full for key, full in folded.items() if "(" in key}
    matches = difflib.get_close_matches(name.casefold()[:100], folded, n=1, cutoff=0.7)
    return folded[matches[0]] if matches else None


def unknown(what: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a choice that is not on offer."""
    choices = list(known)
    listed = ", ".join(choices[:30]) + (", …" if len(choices) > 30 else "")
    guess = closest(name, choices)
    hint = f" Did you mean '{guess}'?" if guess else ""
    offer = f" Choose from: {listed}." if choices else " There is none to choose from."
    return InputError(f"There is no {what} '{name}'.{hint}{offer}")
