"""Changes to model text. The text stays the one record of a model, whoever changes it."""

from collections.abc import Mapping, Sequence

from engine.equations.names import Names
from engine.equations.statements import Kind, outline
from engine.errors import InputError, unknown


def with_values(text: str, case: str | None, values: Mapping[str, str]) -> str:
    """The text with new right-hand sides for some parameters, initial values or the interval."""
    for label, value in values.items():
        if not value.strip() or any(mark in value for mark in "\r\n#="):
            raise InputError(f"'{value}' cannot be the value of {label}. Give a number.")
        statements = {
            statement.label: statement
            for statement in outline(text).statements(case)
            if statement.kind is not Kind.EQUATION
        }
        found = Names(statements).find(label.replace(" ", ""))
        if found is None:
            raise unknown("parameter or initial value", label, statements)
        start, end = statements[found].body.span
        text = text[:start] + value.strip() + text[end:]
    return text


def with_lines(text: str, lines: Sequence[str]) -> str:
    """The text with lines added for all its cases."""
    common = outline(text).common
    if not common:
        return "\n".join([*lines, text])
    end = text.find("\n", common[-1].body.span[1])
    before, after = (text, "\n") if end < 0 else (text[:end], text[end:])
    return "\n".join([before, *lines]) + after
