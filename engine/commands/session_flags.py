"""The arguments that name a saved run."""

import argparse
from pathlib import Path


def add_session_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("session", type=Path, metavar="SESSION")
    parser.add_argument("--run", type=int, metavar="K", help="counted from 1; default: the best")
