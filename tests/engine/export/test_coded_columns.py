"""Categories and logarithms, from the command line through the session to each export."""

import csv
import json
import math
import runpy
from dataclasses import replace
from functools import cache

import numpy as np
import onnxruntime
import openpyxl
import pytest
from python_calamine import CalamineWorkbook
from scipy.io import loadmat

from engine.analysis.formula import typeset_formula
from engine.analysis.plots.importance import rises
from engine.analysis.prediction import inputs_from_table, range_warning, typed_values
from engine.errors import InputError, carry_on
from engine.export.formats import export_network
from engine.methods.setup import Architecture
from engine.optimizers.stopping import Stopping
from engine.readers.reading import Pasted, read
from engine.sources.loading import load_study, table_study
from engine.storage.session import Session
from engine.storage.session_reading import open_session
from engine.storage.session_writing import save_session
from engine.training.loop import train
from tests.engine.export.runs import needs
from tests.engine.export.test_networks import shell

FACTORS = {"=it's */": 1.0, "Süd, Ost": 30.0, "a": 0.2, "A": 5.0}
ROWS = [["Süd, Ost", 20.0, "m"], ["A", 3.0, "f"], ["a", 300.0, "m"], ["=it's */", 50.0, "f"]]


def price(region, size, sex):
    return FACTORS[region] * size**1.5 * {"f": 2, "m": 1}[sex]


def table_of(rows, header="region\tsize\tsex\tprice"):
    lines = ["\t".join(map(str, row)) for row in rows]
    return read(Pasted("\n".join([header, *lines]))).table


def study_of(table, inputs=("region", "size", "sex"), logs=("size", "price")):
    study = table_study(table, inputs)
    return replace(
        study,
        problem=study.problem.with_logs(logs),
        network=Architecture((3,)),
        stopping=Stopping(epochs=60),
    )


@cache
def trained():
    sizes = np.geomspace(1, 1000, 15).tolist()
    rows = [[r, size, sex, price(r, size, sex)] for r in FACTORS for size in sizes for sex in "mf"]
    run = train(study_of(table_of(rows)))
    x = inputs_from_table(run, table_of(ROWS, "region\tsize\tsex"))
    return run, x, run.predict(x).ravel()


def test_predictions_follow_the_law_in_its_own_units():
    run, _, y = trained()
    assert y == pytest.approx([price(*row) for row in ROWS], rel=0.02)
    assert run.network.sizes == (6, 3, 1)
    assert len(rises(run, (0,))[0]) == 3
    assert "logarithm of price" in run.samples.scale_note


def test_the_linear_fit_has_the_same_coding():
    run = trained()[0]
    assert run.baselines.linear == pytest.approx(run.samples.targets)


def test_text_is_no_input_by_default():
    assert trained()[0].study.problem.data.roles() == (("size",), ("price",))


def test_a_session_and_a_study_file_give_the_same_network(tmp_path):
    run, x, y = trained()
    save_session(Session((run,)), tmp_path / "s.h5")
    export_network(run, tmp_path / "s.toml")
    for again in (open_session(tmp_path / "s.h5").runs[0], train(load_study(tmp_path / "s.toml"))):
        assert again.predict(x).ravel().tolist() == y.tolist()


def test_the_part_of_the_file_stays_with_a_session_and_a_study_file(tmp_path):
    table = replace(trained()[0].study.problem.data, part="cells B2:E122; without row 7")
    run = replace(trained()[0], study=study_of(table))
    save_session(Session((run,)), tmp_path / "s.h5")
    export_network(run, tmp_path / "s.toml")
    for study in (open_session(tmp_path / "s.h5").runs[0].study, load_study(tmp_path / "s.toml")):
        assert ("Part of the file", table.part) in study.problem.facts()


def test_what_cannot_be_predicted_is_named():
    run = trained()[0]
    assert typed_values(run, 0, "süd, ost, a").tolist() == [2, 3]
    with pytest.raises(InputError, match='sex: the network has never seen the category "x"'):
        typed_values(run, 2, "m, x")
    with pytest.raises(InputError, match=r'data row 2, column "region": .* "West"'):
        inputs_from_table(run, table_of([ROWS[0], ["West", 1, "m"]], "region\tsize\tsex"))
    with pytest.raises(InputError, match="0 has none"):
        typed_values(run, 1, "0:1:5")
    lacking = inputs_from_table(run, table_of([ROWS[0], [*ROWS[0][:2], ""]], "region\tsize\tsex"))
    assert "no prediction for 1 row with an empty input (sex)" in range_warning(run, lacking)


def test_a_category_without_a_training_sample_is_warned_of():
    run, x, _ = trained()
    assert range_warning(run, x) == ""
    held_out = replace(run, subsets=np.where(run.samples.inputs[:, 0] == x[1, 0], 2, 0))
    assert 'No training sample has "A" for region' in range_warning(held_out, x)


@pytest.mark.parametrize(
    ("inputs", "logs", "message"),
    [
        (["id"], [], "3 different values in 3 rows"),
        (["x"], ["x"], 'data row 2, column "x": 0 has no logarithm'),
        (["x"], ["id"], "neither an input nor a target"),
    ],
)
def test_columns_that_cannot_be_coded(inputs, logs, message):
    table = table_of([["p", 1, 4], ["q", 0, 9], ["r", 5, 2]], "id\tx\ty")
    with pytest.raises(InputError, match=message):
        train(study_of(table, inputs, logs))


def exported(folder, ending):
    run, _, y = trained()
    export_network(run, folder / f"net.{ending}")
    return pytest.approx(y, rel=1e-11)


def test_python(tmp_path):
    expected = exported(tmp_path, "py")
    predict = runpy.run_path(str(tmp_path / "net.py"))["predict"]
    assert predict(ROWS).ravel() == expected
    with pytest.raises(ValueError, match="not 'West'"):
        predict(["West", 1, "m"])


@needs("gcc")
def test_c(tmp_path):
    expected = exported(tmp_path, "c")
    calls = "".join(
        f'predict((double[]){{category(0, "{r}"), {size}, category(2, "{sex}")}}, y);'
        'printf("%.17g ", y[0]);'
        for r, size, sex in [*ROWS, ["West", 1, "m"]]
    )
    main = f'#include <stdio.h>\n#include "net.c"\nint main(void) {{ double y[1]; {calls} }}'
    (tmp_path / "main.c").write_text(main, "utf-8")
    shell(tmp_path, "gcc", "-std=c99", "-Wall", "-Werror", "main.c", "-lm", "-o", "net")
    *y, unseen = map(float, shell(tmp_path, tmp_path / "net").split())
    assert y == expected and math.isnan(unseen)


@needs("octave-cli")
def test_octave(tmp_path):
    expected = exported(tmp_path, "m")
    cells = "; ".join(f'"{r}", {size}, "{sex}"' for r, size, sex in ROWS)
    (tmp_path / "go.m").write_text(f"printf('%.17g ', net({{{cells}}}))", "utf-8")
    assert list(map(float, shell(tmp_path, "octave-cli", "-qfH", "go.m").split())) == expected


def test_onnx(tmp_path):
    expected = exported(tmp_path, "onnx")
    model = onnxruntime.InferenceSession(tmp_path / "net.onnx")
    names = json.loads(model.get_modelmeta().custom_metadata_map["categories"])
    x = [[names["region"].index(r), size, names["sex"].index(sex)] for r, size, sex in ROWS]
    *y, unseen = model.run(None, {"x": np.array([*x, [0, 1, 2]], float)})[0].ravel()
    assert y == expected and math.isnan(unseen)


@needs("soffice")
def test_workbook(tmp_path):
    expected = exported(tmp_path, "xlsx")
    book = openpyxl.load_workbook(tmp_path / "net.xlsx")
    for row, cells in enumerate([*ROWS, ["West", 1, "m"]], 2):
        for column, cell in enumerate(cells, 1):
            book["Predict"].cell(row, column, cell).data_type = "n" if column == 2 else "s"
    book.save(tmp_path / "net.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = "--headless", "--convert-to", "xlsx", "--outdir", "out", "net.xlsx"
    shell(tmp_path, "soffice", profile, *convert)
    rows = CalamineWorkbook.from_path(tmp_path / "out/net.xlsx").get_sheet_by_index(0).to_python()
    *y, unseen = (row[3] for row in rows[1:6])
    assert y == expected and not isinstance(unseen, float)


def test_values_and_the_formula_name_the_categories(tmp_path):
    for ending in ("csv", "mat", "tex"):
        exported(tmp_path, ending)
    with (tmp_path / "net.csv").open(encoding="utf-8-sig") as file:
        assert [row["sex"] for row in csv.DictReader(file)][:2] == ["m", "f"]
    mat = loadmat(tmp_path / "net.mat", squeeze_me=True)
    assert mat["categories"][2][int(mat["inputs"][0, 2]) - 1] == "m"
    latex = (tmp_path / "net.tex").read_text("utf-8")
    assert r"\ln x_{5}" in latex and r"y &= \exp(" in latex
    assert "x6 is 1 if sex is m, else 0." in typeset_formula(trained()[0], carry_on)[1]
