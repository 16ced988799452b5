"""epifit report"""

import argparse
import re
import sys
from pathlib import Path

from engine.analysis.view import Request
from engine.commands.garbage import seldom_collecting
from engine.commands.printing import note, print_sheet
from engine.commands.session_flags import add_session_arguments, check_not_source, flagged_session
from engine.errors import InputError, unknown
from engine.exhibits.document import Part
from engine.exhibits.sheet import Sheet
from engine.export.prose import FORMS, methods_text
from engine.export.report import form_of, write_report
from engine.results.catalogue import presentation, request_of
from engine.results.contents import run_titles
from engine.storage.session import Session
from engine.training.run import best_index


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_session_arguments(parser)
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument(
        "--out", type=Path, metavar="FILE", help=".pdf, .docx, or .tex with its figures beside it"
    )
    what.add_argument("--list", action="store_true", help="print the runs and parts on offer")
    what.add_argument("--methods", choices=FORMS, help="print only the paragraph of methods")
    parser.add_argument("--runs", metavar="1,3-5", help="default: all of the same problem")
    parser.add_argument("--parts", metavar="NAME,...", help="or 'all'; default: the usual ones")
    parser.add_argument("--without", metavar="NAME,...", help="parts to leave out")


@seldom_collecting()
def run(arguments: argparse.Namespace) -> None:
    if out := arguments.out:
        form_of(out)
        check_not_source(arguments)
    request = _request(arguments)
    if arguments.methods:
        print(methods_text(request, arguments.methods), end="")
        return
    parts = presentation(request.outcome).parts(request)
    keys = _keys(parts, arguments)
    if arguments.list:
        _print_offer(request, parts, keys)
        return
    try:
        write_report(request, out, parts=keys, progress=_show)
    finally:
        _show("", 0)
    note(f"Saved {out}")


def _request(arguments: argparse.Namespace) -> Request:
    session = flagged_session(arguments, whole=arguments.runs is not None)
    if arguments.runs is None:
        return request_of(session, arguments.run)
    numbers = _numbers(arguments.runs, session)
    runs = [session.run(number) for number in numbers]
    if arguments.run is not None and arguments.run not in numbers:
        raise InputError(f"--run {arguments.run} leads the report. Name it in --runs too.")
    return request_of(session, arguments.run or numbers[best_index(runs)], runs)


def _numbers(text: str, session: Session) -> list[int]:
    numbers: list[int] = []
    for piece in text.split(","):
        found = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:[-–:]\s*([0-9]{1,9})\s*)?", piece)
        if not found or int(found[1]) > int(found[2] or found[1]):
            raise InputError(f"--runs: '{piece}' is not a number or a range. Write as in 1,3-5.")
        first, last = int(found[1]), int(found[2] or found[1])
        session.run(last)
        numbers += range(first, last + 1)
    return numbers


def _keys(parts: list[Part], arguments: argparse.Namespace) -> set[str]:
    known = [part.key for part in parts]

    def named(text: str) -> set[str]:
        names = [name.strip().lower() for name in text.split(",")]
        for name in names:
            if name not in (*known, "all"):
                raise unknown("part of this report called", name, known)
        return set(known if "all" in names else names)

    usual = {part.key for part in parts if part.usual}
    keys = usual if arguments.parts is None else named(arguments.parts)
    if not (keys := keys - (set() if arguments.without is None else named(arguments.without))):
        raise InputError("--without leaves no part of the report. Keep at least one.")
    return keys


def _print_offer(request: Request, parts: list[Part], keys: set[str]) -> None:
    if titles := run_titles(request):
        print("Runs", *titles.values(), "", sep="\n")
    lines = [(part.key, part.title, "yes" if part.key in keys else "no") for part in parts]
    print_sheet(Sheet("Parts", ("Part", "Title", "Taken"), lines))


def _show(words: str, share: float) -> None:
    """On one line of a terminal, which empty words clear."""
    if sys.stderr.isatty():
        line = f"{share:4.0%}  {words}"[:70] if words else ""
        print(f"\r{line:70}\r", end="", file=sys.stderr, flush=True)
