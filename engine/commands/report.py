"""epifit report"""

import argparse
from pathlib import Path

from engine.commands.printing import note
from engine.commands.session_flags import add_session_arguments
from engine.errors import InputError
from engine.export.report import write_calibration_report, write_report
from engine.storage.session_reading import open_session


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_session_arguments(parser)
    parser.add_argument("--out", type=Path, required=True, metavar="FILE.pdf")


def run(arguments: argparse.Namespace) -> None:
    if arguments.out.suffix.lower() != ".pdf":
        raise InputError(
            f"--out {arguments.out}: the report is a PDF. Give a name that ends in .pdf."
        )
    session = open_session(arguments.session)
    if session.calibrations and not session.runs and arguments.run is None:
        write_calibration_report(session.calibrations, arguments.out)
    else:
        write_report(session.request(arguments.run), arguments.out)
    note(f"Saved {arguments.out}")
