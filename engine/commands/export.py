"""epifit export"""

import argparse
from pathlib import Path

from engine.commands.printing import note
from engine.commands.session_flags import (
    add_session_arguments,
    check_not_source,
    flagged_session,
    is_session,
)
from engine.commands.source_flags import add_system_argument, chosen_case
from engine.errors import InputError
from engine.export.exhibits import export_all
from engine.export.formats import FORMATS, export_network
from engine.export.pictures import Print
from engine.export.sbml import SBML_ENDINGS, export_sbml
from engine.results.catalogue import request_of
from engine.sources.loading import SESSION_ENDINGS, load_study
from engine.training.study import Study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_session_arguments(parser)
    endings = ", ".join(dict.fromkeys(entry.ending for entry in FORMATS.values()))
    endings += "; or .xml, for the model as SBML, where SESSION may be an example or a model file"
    parser.add_argument("--out", type=Path, required=True, metavar="FILE", help=endings)
    parser.add_argument("--case", help="a case of the model, for SBML")
    parser.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help="another value, for SBML"
    )
    add_system_argument(parser)
    parser.set_defaults(rate=[])
    what = parser.add_mutually_exclusive_group()
    what.add_argument("--weights", action="store_true", help="a .csv of weights, not of values")
    what.add_argument("--all", action="store_true", help="everything, into the new folder --out")


def run(arguments: argparse.Namespace) -> None:
    out, ending = arguments.out, arguments.out.suffix.lower()
    check_not_source(arguments)
    if arguments.weights and ending != ".csv":
        raise InputError("--weights writes a CSV file. Give --out a name that ends in .csv.")
    if ending in SBML_ENDINGS and not arguments.all:
        export_sbml(chosen_case(_study(arguments), arguments), out)
    elif arguments.set or (arguments.case, arguments.system) != (None, None):
        raise InputError("--case, --set and --system apply to SBML. End --out in .xml.")
    elif arguments.all:
        export_all(request_of(flagged_session(arguments), arguments.run), out, Print())
    else:
        chosen = flagged_session(arguments).run(arguments.run)
        export_network(chosen, out, "weights" if arguments.weights else None)
    note(f"Saved {out}")


def _study(arguments: argparse.Namespace) -> Study:
    """That of a session's run, else what stands in its wizard; or of any other source."""
    source = arguments.session
    if source.suffix.lower() not in SESSION_ENDINGS and not is_session(source):
        if arguments.run is not None:
            raise InputError(f"--run chooses within a session, and {source} is none.")
        return load_study(str(source), None, note, arguments.system)
    session = flagged_session(arguments)
    if session.draft and not session.runs and arguments.run is None:
        return session.draft
    return session.run(arguments.run).study
