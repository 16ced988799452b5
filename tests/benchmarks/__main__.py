"""`python -m tests.benchmarks [NAME...]`: installs what is missing, then prints the figures."""

import argparse
import sys
import traceback
from importlib import import_module

import main
from tests.benchmarks import BENCHMARKS
from tests.benchmarks.machine import machine_in_words


def chosen_names():
    parser = argparse.ArgumentParser(
        prog="python -m tests.benchmarks",
        description="Prints each figure beside its target. Exits with 1 if any is missed.",
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    names = parser.parse_args().names
    if unknown := [name for name in names if name not in BENCHMARKS]:
        parser.error(f"'{unknown[0]}' is no benchmark. Choose from: {', '.join(BENCHMARKS)}.")
    return names or BENCHMARKS


def report(name):
    """Prints one benchmark's table, and tells whether it met every target."""
    print(f"\n## {name}\n\n| What | Measured | Target | Verdict |\n|---|---|---|---|", flush=True)
    met = True
    try:
        for result in import_module(f"tests.benchmarks.{name}").measure():
            print(result.row(), flush=True)
            met &= result.met
    except Exception as error:  # the other benchmarks are still worth having
        traceback.print_exc()
        print(f"| the rest of {name} | failed: {type(error).__name__} | | MISSED |", flush=True)
        return False
    return met


if __name__ == "__main__":
    names = chosen_names()
    main.set_up(["-m", "tests.benchmarks", *sys.argv[1:]], extras=["benchmark"])
    print(machine_in_words())
    verdicts = [report(name) for name in names]
    sys.exit(0 if all(verdicts) else 1)
