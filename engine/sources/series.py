"""From a table to the study that forecasts one of its columns."""

from collections.abc import Sequence
from dataclasses import replace

from engine.data.periods import parts_of
from engine.data.splitting import Split
from engine.data.table import Table
from engine.data.timeline import named_like_time, spells_periods, time_column
from engine.methods.setup import Architecture
from engine.problems.series import SeriesProblem
from engine.training.study import Study

_LONG = 300  # rows, from which a larger network pays


def series_study(
    table: Table, target: str, title: str, inputs: Sequence[str] = (), lags: str = "auto"
) -> Study:
    """With the settings that suit a series: a small, regularised network, tested on the end."""
    time = time_column(table, (target, *inputs))
    problem = SeriesProblem(table, target, time, (*inputs,), lags, outbreaks=True)
    network = Architecture((2 if table.row_count < _LONG else 5,))
    split = Split(0.0, problem.held_back, "blocks")
    return Study(problem, title, "br", split, network, equal_weighting=True)


def looks_like_series(table: Table) -> bool:
    """Whether a column seems to hold the times."""
    return any(
        c.holds in ("date", "time") or named_like_time(c) or spells_periods(table, c)
        for c in table.columns
    )


def usual_target(table: Table, taken: Sequence[str] = ()) -> str:
    """The last column of numbers that is not the time; empty if there is none."""
    time = time_column(table, taken)
    times = (time, *parts_of(table, time)) if time else ()
    return "".join(table.roles((*taken, *times))[1] or table.roles(taken)[1])


def with_split(study: Study, split: Split) -> Study:
    """The test rows are kept from the trend and the season too."""
    problem = replace(SeriesProblem.require(study.problem), held_back=split.test)
    return replace(study, problem=problem, split=split)
