"""Our figures beside the published ones."""

import json
from dataclasses import replace

import numpy as np
import pytest

from engine.analysis.reproduction import findings, findings_sheet, plan
from engine.commands import run_command
from engine.examples import Published, example
from engine.training.loop import train


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("leptospirosis", [71.34117421, 46.53569094, 29.02165258, 3.914979723, 44.86902832]),
        (
            "zika",
            [
                0.1818262577,
                0.09895045036,
                0.10346852,
                0.1642489873,
                0.2530858712,
                0.1291529584,
                0.2138942191,
            ],
        ),
        (
            "covid-seir-ndc",
            [
                0.8784855921,
                0.07296872092,
                0.02542469214,
                0.002763102457,
                13.71592175,
                0.0005404870653,
                0.02856033645,
            ],
        ),
    ],
)
def test_examples_end_at_the_known_values(name, values):
    assert example(name).study().problem.curve.targets[-1] == pytest.approx(values, rel=1e-9)


def test_a_plan_has_every_case_method_and_seed():
    counts = [len(plan(example(name))) for name in ("covid-seipahrf", "covid-seqir", "zika")]
    assert counts == [5 * 10, 3 * 2 * 10, 50]


def test_a_miss_shows_as_a_miss():
    strict = replace(example("covid-seir-ndc"), published=(Published("mae", 1e-15, state="N"),))
    run = train(plan(strict)[0])
    (finding,) = findings(strict, [run])
    times = np.linspace(0, 1, 201)
    error = np.abs(14 * np.exp(-0.0205 * times) - run.predict(times)[:, 4]).mean()
    assert finding.ours == pytest.approx(error, rel=1e-2)
    assert findings_sheet(strict, [finding]).rows[0][-1].startswith("MISSED")
    assert findings(strict, [])[0].met is None


def test_the_command_beats_botmart_et_al(capsys):
    assert run_command(["reproduce", "covid-seir-ndc", "--runs", "2", "--json"]) == 0
    (study,) = json.loads(capsys.readouterr().out)["examples"]
    assert [figure["published"] for figure in study["figures"]][:3] == [7.3e-6, 6.5e-6, 3.5e-4]
    assert all(figure["met"] and 0 < figure["ours"] < 1e-8 for figure in study["figures"])
