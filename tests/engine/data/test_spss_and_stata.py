"""SPSS and Stata files. pandas writes the Stata ones, by code of its own."""

import sys
from dataclasses import replace
from datetime import date, datetime, time

import pandas as pd
import pytest

from engine import Stopping, train
from engine.errors import InputError
from engine.readers.choices import Choices
from engine.sources.inputs import read_for
from engine.sources.loading import load_study
from tests.engine.data.test_parts_of_a_file import columns

pyreadstat = pytest.importorskip("pyreadstat")


@pytest.fixture(params=[{}, {"compress": True}, {"row_compress": True}])
def survey(tmp_path, request):
    frame = pd.DataFrame(
        {
            "sex": [1.0, 2, 9, 2],
            "age": [31.0, 999, 45, 85],
            "seen": [date(2020, 3, 1), date(1959, 12, 31), None, date(2024, 2, 29)],
            "town": ["Köln", "Total", "", "Köln"],
        }
    )
    pyreadstat.write_sav(
        frame,
        tmp_path / "survey.dat",
        variable_value_labels={"sex": {1: "man", 2: "woman", 9: "refused"}, "age": {85: "85+"}},
        missing_ranges={"sex": [9], "age": [{"lo": 900, "hi": 999}]},
        **request.param,
    )
    return tmp_path / "survey.dat"


def test_spss_labels_missing_values_and_dates(survey):
    assert columns(survey) == {
        "sex": ["man", "woman", None, "woman"],
        "age": [31, None, 45, 85],
        "seen": ["2020-03-01", "1959-12-31", None, "2024-02-29"],
        "town": ["Köln", "Total", None, "Köln"],
    }
    assert columns(survey, value_labels=False, leave_out=("1",))["sex"] == [2, None, 2]


@pytest.mark.parametrize("writer", ["write_sav", "write_dta"])
def test_moments_and_times_of_day(tmp_path, writer):
    frame = pd.DataFrame({"at": [datetime(2021, 5, 6, 7, 8, 9)], "n": [1.0], "woke": [time(6, 30)]})
    getattr(pyreadstat, writer)(frame, tmp_path / "f")
    found = columns(tmp_path / "f")
    assert (found["at"], found["woke"]) == (["2021-05-06T07:08:09"], ["06:30:00"])


@pytest.mark.parametrize("version", [114, 117, 118, 119])
def test_stata_labels_and_each_unit_of_dates(tmp_path, version):
    units = ["td", "tc", "tw", "tm", "tq", "th"]
    days = pd.to_datetime(["1958-01-01", "2020-01-01", None])
    frame = pd.DataFrame({"arm": pd.Categorical(["b", "a", None]), "y": [1.5, None, 3]})
    frame = frame.assign(**dict.fromkeys(units, days))
    dates = {unit: unit for unit in units}
    frame.to_stata(tmp_path / "f.dta", version=version, write_index=False, convert_dates=dates)
    assert columns(tmp_path / "f.dta") == {
        "arm": ["b", "a", None],
        "y": [1.5, None, 3],
    } | {unit: ["1958-01-01", "2020-01-01", None] for unit in units}


def test_statas_floats_are_the_numbers_that_were_typed(tmp_path):
    frame = pd.DataFrame({"dose": [0.1, 0.3295, None, 123456792], "y": [1, 2, 3, 5]}, dtype="f4")
    frame.to_stata(tmp_path / "f.dta", write_index=False)
    found = columns(tmp_path / "f.dta", leave_out=("dose<=0.1",))
    assert found["dose"] == [0.3295, None, 123456792]


def test_a_file_that_is_cut_short(survey):
    survey.write_bytes(survey.read_bytes()[:-60])
    with pytest.raises(InputError, match="damaged"):
        columns(survey)


def test_a_system_without_the_library_is_told_the_way_on(survey, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(InputError, match="Save it as CSV in SPSS"):
        columns(survey)


def test_a_network_that_learnt_the_codes_is_given_the_codes(tmp_path):
    frame = pd.DataFrame({"grade": [1.0, 2, 3] * 5, "y": [float(k % 7) for k in range(15)]})
    labels = {"grade": {1: "low", 2: "middle", 3: "high"}}
    pyreadstat.write_sav(frame, tmp_path / "f.sav", variable_value_labels=labels)
    study = load_study(tmp_path / "f.sav", Choices(value_labels=False))
    run = train(replace(study, stopping=Stopping(epochs=1)))
    table = read_for(run, tmp_path / "f.sav", Choices()).table
    assert table.column("grade").numbers().tolist() == frame["grade"].tolist()
