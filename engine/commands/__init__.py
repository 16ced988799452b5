"""The command line, one file a command. Each has `add_arguments(parser)` and `run(arguments)`."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from engine.commands.garbage import seldom_collecting
from engine.errors import InputError, closest
from resources import VERSION

COMMANDS = {
    "examples": "list the examples",
    "solve": "print a model's reference solution",
    "analyse": "print a model's R0, equilibria and flows",
    "translate": "print the model in a script, an SBML file or a paper as EpiFit's text",
    "read": "print a table as EpiFit reads it",
    "train": "train networks on an example, a model, a study or a table",
    "predict": "print what a saved network predicts",
    "export": "write a saved network as code, a workbook, a formula or numbers; or a model as SBML",
    "report": "write a report on saved runs, as PDF, Word or LaTeX",
    "reproduce": "run the published studies, and print our figures beside theirs",
    "calibrate": "estimate a model's parameters from observed counts",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def is_command(arguments: Sequence[str]) -> bool:
    """False where the arguments ask for the window: none, or one file."""
    if len(arguments) != 1:
        return bool(arguments)
    return arguments[0] in COMMANDS or not _is_file(arguments[0])


def _is_file(name: str) -> bool:
    return os.path.isfile(name)  # noqa: PTH113 - Path.is_file raises on a name that is too long


def run_command(arguments: Sequence[str]) -> int:
    """The exit code: 0; 2 for a fault of the user's; 1 for one of EpiFit's."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        with seldom_collecting():
            parsed = _parser(arguments[0]).parse_args(_with_signs_attached(arguments))
        import_module(f"{__name__}.{parsed.command}").run(parsed)
        sys.stdout.flush()
    except InputError as error:
        print(f"epifit: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:  # as with `epifit solve sir | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:  # such as a name too long for a file, or a full disk behind stdout
        place = error.filename or "The output"
        print(f"epifit: {place} cannot be used: {error.strerror}.", file=sys.stderr)
        return 2
    except Exception as error:
        from engine.mishaps import details, log

        file = log(details(error))
        where = f"The details are in {file}." if file else f"\n{details(error)}"
        print(
            f"epifit: an unexpected {type(error).__name__} ended the command. {where}",
            file=sys.stderr,
        )
        return 1
    return 0


def _parser(first: str) -> argparse.ArgumentParser:
    if first not in COMMANDS and not first.startswith("-") and not _is_file(first):
        guess = closest(first, COMMANDS)
        hint = f"Did you mean '{guess}'?" if guess else "See 'epifit --help'."
        raise InputError(f"'{first}' is neither a command nor a file. {hint}")
    parser = _Parser(
        prog="epifit",
        description="With no command, opens the window; with a file, opens the window on it.",
    )
    parser.add_argument("--version", action="version", version=f"EpiFit {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        # A shortened flag would stop working once a later release adds a similar one.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == first:
            import_module(f"{__name__}.{name}").add_arguments(command)
    return parser


def _with_signs_attached(arguments: Sequence[str]) -> list[str]:
    """argparse would take the -5:1:5 of `--at -5:1:5` for a flag."""
    joined: list[str] = []
    for argument in arguments:
        negative = argument[:1] == "-" and argument[1:2] in tuple("0123456789.")
        if negative and joined and joined[-1].startswith("--") and "=" not in joined[-1]:
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined
