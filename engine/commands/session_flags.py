"""The arguments that name a saved run."""

import argparse
from contextlib import suppress
from pathlib import Path

from engine.commands.printing import note
from engine.errors import InputError
from engine.sources.loading import NETWORK_ENDINGS
from engine.storage.session import DamagedSession, Session
from engine.storage.session_reading import open_session
from engine.wording import listed


def add_session_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "session", type=Path, metavar="SESSION", help="or a network that MATLAB saved: .mat or .m"
    )
    parser.add_argument("--run", type=int, metavar="K", help="counted from 1; default: the best")
    parser.add_argument("--network", metavar="NAME", help="of a MAT file that holds several")


def flagged_session(arguments: argparse.Namespace, whole: bool = False) -> Session:
    """Of a damaged file, a run that is whole can be had by its number, unless all must be."""
    if arguments.session.suffix.lower() in NETWORK_ENDINGS and not is_session(arguments.session):
        from engine.sources.matlab.opening import open_network

        return Session((open_network(arguments.session, arguments.network),))
    if arguments.network is not None:
        raise InputError("--network chooses within a MAT file. In a session, choose with --run.")
    try:
        return open_session(arguments.session)
    except DamagedSession as damage:
        if whole or arguments.run is None or arguments.run not in damage.numbers:
            raise InputError(f"{damage} {_way_on(damage)}") from None
        note(f"{damage} Run {arguments.run} is whole.")
        arguments.run = damage.numbers.index(arguments.run) + 1
        return damage.session


def check_not_source(arguments: argparse.Namespace) -> None:
    """A MAT file or a function may be the only copy of its network."""
    out, source = arguments.out, arguments.session
    with suppress(OSError):
        if out.resolve() == source.resolve() or out.samefile(source):
            raise InputError(f"{out} would be written over. Give --out another name.")


def is_session(path: Path) -> bool:
    """Under whatever name. A MAT file of v7.3 is HDF5 too, but behind a header."""
    with suppress(OSError), path.open("rb") as file:
        return file.read(4) == b"\x89HDF"
    return False


def _way_on(damage: DamagedSession) -> str:
    if not damage.numbers:
        return "Open it in the window to keep the rest, or use another copy."
    return f"Choose one that is whole with --run: {listed(list(map(str, damage.numbers)))}."
