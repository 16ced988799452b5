"""epifit predict"""

import argparse
from functools import partial
from pathlib import Path

import numpy as np

from engine.analysis.prediction import inputs_from_table, named_rows, range_warning, typed_values
from engine.analysis.series.futures import series_of
from engine.analysis.series.views import forecast_sheet
from engine.analysis.verdict.ranges import ranges_verdict, unresolved_warning
from engine.commands.printing import note, print_csv
from engine.commands.range_flags import ranged_inputs
from engine.commands.session_flags import add_session_arguments, flagged_session
from engine.commands.table_flags import add_table_arguments, flagged_table
from engine.errors import InputError
from engine.problems.opened import position_note
from engine.training.run import Run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_session_arguments(parser)
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--at", metavar="TIMES", help="start:step:end, or a list with commas; also of dates"
    )
    where.add_argument("--data", type=Path, metavar="FILE", help="a table with the input columns")
    parser.add_argument(
        "--ahead", type=int, metavar="N", help="steps of a series; --data gives its other inputs"
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="the value of a parameter that had a range in training",
    )
    add_table_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    if arguments.at is None and arguments.data is None and arguments.ahead is None:
        raise InputError("Say what to predict with one of --at --data --ahead.")
    chosen = flagged_session(arguments).run(arguments.run)
    if arguments.set and not chosen.study.problem.ranged:
        raise InputError(
            "This network has no ranges, so --set cannot change it. Train a model with --range."
        )
    if arguments.ahead is not None or chosen.study.problem.lag_setting:
        _forecast(chosen, arguments)
    elif chosen.study.problem.ranged:
        _over_ranges(chosen, arguments)
    else:
        _predict(chosen, arguments)


def _forecast(chosen: Run, arguments: argparse.Namespace) -> None:
    problem = series_of(chosen)
    if arguments.ahead is None or arguments.at is not None:
        raise InputError("This network forecasts a series. Say how far with --ahead N, not --at.")
    if arguments.data and not problem.inputs:
        raise InputError("This series has no other inputs. Leave out --data.")
    given = flagged_table(arguments.data, arguments) if arguments.data else None
    sheet = forecast_sheet(chosen, arguments.ahead, given)
    print_csv(sheet.header, sheet.rows)
    for line in filter(None, (sheet.note, sheet.warning)):
        note(line)


def _over_ranges(chosen: Run, arguments: argparse.Namespace) -> None:
    inputs, samples = ranged_inputs(chosen, arguments), chosen.samples
    outputs = chosen.predict(inputs)
    if arguments.data is not None:
        print_csv(samples.target_names, outputs.tolist())
    else:
        header = samples.input_names[0], *samples.target_names
        print_csv(header, np.hstack([inputs[:, :1], outputs]).tolist())
    if warning := range_warning(chosen, inputs) or unresolved_warning(chosen, inputs, outputs):
        note(warning)
    if (found := ranges_verdict(chosen)).level != "good":
        note(found.sentence)


def _predict(chosen: Run, arguments: argparse.Namespace) -> None:
    input_names, output_names = chosen.samples.input_names, chosen.samples.target_names
    if arguments.data is not None:
        from engine.sources.inputs import read_for

        table = flagged_table(arguments.data, arguments, partial(read_for, chosen))
        inputs = inputs_from_table(chosen, table)
        if matched := position_note(chosen.study.problem, table):
            note(matched)
        print_csv(output_names, chosen.predict(inputs).tolist())
    elif len(input_names) == 1:
        inputs = typed_values(chosen, 0, arguments.at)[:, None]
        print_csv(
            input_names + output_names,
            named_rows(chosen, np.hstack([inputs, chosen.predict(inputs)])),
        )
    else:
        raise InputError(
            f"This network has {len(input_names)} inputs, so --at cannot give them. "
            "Use --data with a table that has these columns: " + ", ".join(input_names) + "."
        )
    if warning := range_warning(chosen, inputs):
        note(warning)
