"""A series whose times are spelt as periods, or stand in several columns."""

from datetime import date, datetime, timedelta

import pytest

from engine import InputError
from engine.readers.reading import Pasted, read
from engine.sources.series import series_study, usual_target

MONTHS = [date(1998 + k // 12, k % 12 + 1, 1) for k in range(40)]
QUARTERS = [date(2015 + k // 4, 3 * (k % 4) + 1, 1) for k in range(40)]
MONDAYS = [date(2020, 8, 3) + timedelta(weeks=k) for k in range(40)]  # 2020 has a 53rd ISO week
DAYS = [date(2023, 12, 20) + timedelta(k) for k in range(90)]
HOURS = [datetime(2023, 12, 31) + timedelta(hours=k) for k in range(40)]


def spelt(times, form):
    return [f"{time:{form.replace('%q', str((time.month + 2) // 3))}}" for time in times]


def record(header, cells, order=slice(None)):
    rows = [f"{k * k % 17 + 1000 * k},{cell}" for k, cell in enumerate(cells) if cell][order]
    table = read(Pasted("\n".join([f"y,{header}", *rows]))).table
    return series_study(table, "y", "").problem.record, table


SPELLINGS = [
    ("Year,Month", MONTHS, "%Y,%m"),
    ("month,year", MONTHS, "%B,%Y"),
    ("when", MONTHS, "%b-%y"),
    ("when", MONTHS, "%m/%Y"),
    ("yyyymm", MONTHS, "%Y%m"),
    ("year,quarter", QUARTERS, "%Y,%q"),
    ("Jahr,Quartal", QUARTERS, "%Y,Q%q"),
    ("when", QUARTERS, "%YQ%q"),
    ("when", QUARTERS, "Q%q %Y"),
    ("ISO_YEAR,ISO_WEEK", MONDAYS, "%G,%V"),
    ("epiweek", MONDAYS, "%G%V"),
    ("when", MONDAYS, "%G W%V"),
    ("year,month,day", DAYS, "%Y,%m,%d"),
    ("year,month,day,hour", HOURS, "%Y,%m,%d,%H"),
]


@pytest.mark.parametrize(("header", "times", "form"), SPELLINGS)
def test_the_newest_row_may_stand_first_and_a_gap_is_seen(header, times, form):
    cells = spelt(times, form)
    found, _ = record(header, cells, slice(None, None, -1))
    assert found.values[0] == 0
    for place in (0, len(times) - 1):
        assert found.timeline.text(place) == times[place].isoformat().removesuffix("T00:00:00")
    cells[20] = ""
    with pytest.raises(InputError, match=f"gap at {times[20].isoformat()}"):
        record(header, cells)


def test_weeks_of_the_cdc_begin_on_sunday_and_have_their_own_53rd():
    weeks = [f"2014,{k}" for k in range(40, 54)] + [f"2015,{k}" for k in range(1, 12)]
    found, table = record("YEAR,WEEK", weeks)
    assert found.timeline.text(14) == "2015-01-04"
    assert usual_target(table) == "y"


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("year,month", [f"{2010 + k // 12},{(k + 3) % 12 + 1}" for k in range(40)]),  # from April
        ("year,week", [f"{2010 + k // 52},{k % 52}" for k in range(60)]),  # with a week 0
        ("term", [f"{2010 + k // 2}-{k % 2 + 1}" for k in range(20)]),
        ("when", spelt(DAYS, "%b-%d")),
    ],
)
def test_rows_are_counted_where_the_calendar_is_another(header, cells):
    found, _ = record(header, cells)
    assert not found.timeline.dated
    assert list(found.values // 1000) == list(range(len(cells)))


def test_months_as_rounded_years_go_on_in_twelfths():
    found, _ = record("time", [f"{1949 + k / 12:.3f}" for k in range(48)])
    assert found.timeline.text(48) == "1953"


def test_a_table_may_give_every_year_52_weeks():
    weeks = [f"{2019 + k // 52},{k % 52 + 1}" for k in range(156)]
    found, _ = record("year,week", weeks, slice(None, None, -1))
    assert (found.values[0], found.timeline.text(156)) == (0, "2022")
