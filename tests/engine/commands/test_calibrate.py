import json
import shutil

import pytest
from pypdf import PdfReader

from resources import EXAMPLES
from tests.engine.studies import DATA

LINE = "calibrate boarding_school.ode --data boarding-school.csv --time day --observe I=in_bed"


@pytest.fixture(autouse=True)
def files(tmp_path):
    shutil.copy(DATA / "problems" / "boarding_school.ode", tmp_path)
    shutil.copy(EXAMPLES / "boarding-school.csv", tmp_path)


def test_json_has_the_estimates_and_the_model_file_gains_them_as_a_case(epifit):
    printed = json.loads(epifit(f"{LINE} --fit beta,gamma --json --out new.ode").out)
    assert printed["sse"] == pytest.approx(4121.94, abs=0.005)
    beta = printed["parameters"]["beta"]
    assert (beta["value"], beta["stderr"]) == pytest.approx((1.66923, 0.0257), abs=2e-5)
    ours = epifit("solve new.ode --case fitted --at 6").out.split(",")[-2]
    typed = epifit("solve boarding_school.ode --set beta=1.66923 --set gamma=0.44345 --at 6")
    assert float(ours) == pytest.approx(float(typed.out.split(",")[-2]), rel=1e-5)


def test_a_saved_calibration_gives_a_report_with_its_warning(epifit):
    outcome = epifit("calibrate boarding-school --bounds gamma=:0.4 --starts 2 --out fit.h5")
    assert "gamma sits on its upper bound" in outcome.err
    assert epifit("report fit.h5 --out fit.pdf").code == 0
    text = " ".join(" ".join(p.extract_text() for p in PdfReader("fit.pdf").pages).split())
    for words in ("gamma sits on its upper bound", "Correlations", "R0", "bounded least squares"):
        assert words in text


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("calibrate sir", "--data FILE"),
        (LINE, "--fit NAMES is missing"),
        (f"{LINE} --fit beta --bounds beta=1", "two numbers"),
        (f"{LINE} --fit beta --bounds gamma=0:1", "Add it to --fit"),
        (f"{LINE} R --fit beta", "STATE=COLUMN"),
        (f"{LINE} R=in_bad --fit beta", "Did you mean 'in_bed'"),
    ],
)
def test_a_faulty_line_gets_one_message(epifit, line, words):
    outcome = epifit(line)
    assert (outcome.code, outcome.out) == (2, "")
    assert words in outcome.err
