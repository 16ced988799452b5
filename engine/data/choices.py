"""How a file is to be read. What is left as None is detected."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from engine.errors import InputError

Separator = Literal["comma", "semicolon", "tab", "bar", "space", "aligned", "none"]
Decimal = Literal["point", "comma"]
DateOrder = Literal["day-first", "month-first"]

Pace = Callable[[float], None]
"""Told the share of a file that has been read; raises Cancelled to end the reading."""


def unwatched(share: float) -> None:
    """The pace of a reading that nobody watches."""


@dataclass(frozen=True)
class Choices:
    """Each field is also a flag of the commands, and a key of a study file's [data]."""

    sheet: str | None = None  # its name, or its number
    variable: str | None = None  # of a MAT file; several, with commas, stand side by side
    encoding: str | None = None
    separator: Separator | None = None
    decimal: Decimal | None = None
    dates: DateOrder | None = None
    header: int | None = None  # the row of the names, counted from 1; 0 if there is none
    transpose: bool | None = None  # the samples stand in columns
    keep_totals: bool | None = None
    where: str | None = None  # COLUMN=VALUE
    targets_file: str | None = None
    targets_variable: str | None = None


class Ambiguous(InputError):
    """The file does not say, so the user must: `setting` is to be one of the `options`."""

    def __init__(self, cause: str, setting: str, options: Sequence[str]) -> None:
        flag = f"--{setting.replace('_', '-')}"
        ways = " or ".join(f"{flag} {option}" for option in options[:12])
        super().__init__(f"{cause} Say which, with {ways}{' or …' * (len(options) > 12)}.")
        self.cause, self.setting, self.options = cause, setting, tuple(options)
