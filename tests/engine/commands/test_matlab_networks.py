"""Networks that MATLAB saved, in place of a session."""

import runpy
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.io import savemat

from engine import InputError, Session, Stopping, open_session, save_session, train
from engine.analysis.verdict import verdict
from engine.analysis.view import Request
from engine.results.catalogue import presentation
from engine.sources.matlab.network_object import read_object
from engine.sources.matlab.opening import open_network
from tests.engine.matlab_files import (
    FUNCTIONS,
    as_object,
    cell,
    made_network,
    record,
    samples,
    save_workspace,
)

FILES = Path(__file__).parents[4] / "shared" / "files"
MATRIX_FORM = """function [y1] = f(x1)
%   x = Qx4 matrix, input #1
x1_step1.keep = [1 3];
x1_step2.xoffset = [1;10];
x1_step2.gain = [0.5; ...
   2e-1];
x1_step2.ymin = -1;
b1 = [0.1;-0.2];
IW1_1 = [1 -2;0.5 0.25];
b2 = 0.3;
LW2_1 = [2 -1];
y1_step1.ymin = -1;
y1_step1.gain = 0.1;
y1_step1.xoffset = 5;
Q = size(x1,1); % samples
x1 = x1';
xp1 = removeconstantrows_apply(x1,x1_step1);
xp1 = mapminmax_apply(xp1,x1_step2);
a1 = tansig_apply(repmat(b1,1,Q) + IW1_1*xp1);
a2 = repmat(b2,1,Q) + LW2_1*a1;
y1 = mapminmax_reverse(a2,y1_step1);
y1 = y1';
end
function y = removeconstantrows_apply(x,settings)
y = x(settings.keep,:);
end
function y = mapminmax_apply(x,settings)
y = bsxfun(@minus,x,settings.xoffset);
y = bsxfun(@times,y,settings.gain);
y = bsxfun(@plus,y,settings.ymin);
end
function a = tansig_apply(n,~)
a = 2 ./ (1 + exp(-2*n)) - 1;
end
function x = mapminmax_reverse(y,settings)
x = bsxfun(@minus,y,settings.ymin);
x = bsxfun(@rdivide,x,settings.gain);
x = bsxfun(@plus,x,settings.xoffset);
end
"""


def rewritten(*pairs):
    text = MATRIX_FORM
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new)
    return text


def older(step):
    return ",".join(f"{step}_{name}" for name in ("gain", "xoffset", "ymin")) + ")"


OLDER_CELL_FORM = rewritten(
    ("[y1] = f(x1)", "[Y,Xf,Af] = f(X,~,~)"),
    ("Q = size(x1,1);", "isCellX = iscell(X);\nif ~isCellX, X = {X}; end;\nfor ts=1:TS"),
    ("x1 = x1';", ""),
    ("y1 = y1';", "end\nXf = cell(1,0);"),
    ("y1 = map", "Y{1,ts} = map"),
    ("(x1,x1_step1)", "(X{1,ts},x1_step1_keep)"),
    ("rows_apply(x,settings)", "rows_apply(x,settings_keep)"),
    *((f"{name})", older(name)) for name in ("x1_step2", "y1_step1", "settings")),
    *((f"{name}.", f"{name}_") for name in ("step1", "step2", "settings")),
)


def numbers(out):
    return np.loadtxt(out.splitlines(), delimiter=",", skiprows=1, ndmin=2)


@pytest.mark.skipif(not FILES.is_dir(), reason="the real files are not here")
@pytest.mark.parametrize(
    ("name", "x", "y"),
    [
        ("fitnet", [3], [-6.2982032, 118.28609017]),
        ("newff", [0.5] * 8, [75.00187558, 160.8301188]),
        ("tansig_output", [0.5] * 8, [0.4072086192, 0.8429756583]),
    ],
)
def test_real_networks(epifit, name, x, y):
    file = FILES / f"matlab_net_{name}.mat"
    np.savetxt("new.csv", [x, x], delimiter=",")
    assert numbers(epifit(f"predict {file} --data new.csv").out)[0] == pytest.approx(y, rel=1e-9)
    assert epifit(f"export {file} --out net.py").code == 0
    assert "trained by MATLAB" in Path("net.py").read_text()
    assert np.ravel(runpy.run_path("net.py")["predict"]([x])) == pytest.approx(y, rel=1e-9)
    assert "a trained network (net)" in epifit(f"read {file}").err


@pytest.mark.parametrize("last", FUNCTIONS)
def test_each_transfer_behind_a_chain_of_steps(tmp_path, last):
    x, t = samples()
    x = np.insert(x, 1, 7.0, axis=0)
    t = np.insert(t, 0, -3.0, axis=0)
    steps = ("removeconstantrows", "mapstd", "mapminmax")
    net, y = made_network(x, t, ("logsig", last, "tansig", last), steps)
    savemat(tmp_path / "n.mat", {"net": as_object(net)})
    run = open_network(tmp_path / "n.mat")
    np.testing.assert_allclose(run.predict(x.T), y.T, rtol=1e-12)
    save_session(Session((run,), run.for_wizard()), tmp_path / "s.h5")
    np.testing.assert_array_equal(open_session(tmp_path / "s.h5").run().outputs, run.outputs)


def test_fields_one_level_down():
    x, t = samples()
    net, y = made_network(x, t)
    found = read_object(SimpleNamespace(classname="network", properties={"any": net}))
    np.testing.assert_allclose(found.network.predict(x.T), y.T, rtol=1e-12)


@pytest.mark.parametrize(
    ("field", "key", "value", "named"),
    [
        ("layers", "transferFcn", "hardlim", "hardlim"),
        ("layers", "netInputFcn", "netprod", "netprod"),
        ("inputWeights", "weightFcn", "dist", "dist"),
        ("inputWeights", "delays", [1.0, 2.0], "delays"),
        ("inputs", "processFcns", cell(["processpca"]), "processpca"),
        ("inputs", "size", 0, "before it was trained"),
        ("layerConnect", None, np.array([[1, 0], [1, 0]]), "recurrent"),
        ("inputConnect", None, np.ones((2, 1)), "cascadeforwardnet"),
        ("b", None, cell([np.ones((3, 1))] * 2), "damaged"),
    ],
)
def test_refusals(epifit, field, key, value, named):
    net, _ = made_network(*samples())
    if key:
        net[field][0, 0][key] = value
    else:
        net[field] = value
    savemat("n.mat", {"net": as_object(net)})
    outcome = epifit("export n.mat --out n.py")
    assert outcome.code == 2
    assert named in outcome.err


def test_a_choice_among_several_and_inputs_by_position(epifit):
    x, t = samples()
    (one, _), (other, y) = made_network(x, t), made_network(x, t, ("poslin", "purelin"))
    savemat("n.mat", {"nets": cell([as_object(one), as_object(other)])})
    np.savetxt("new.csv", x.T, delimiter=",", header="load,speed", comments="")
    assert "--network from: nets{1} (2–4–2), nets{2}" in epifit("predict n.mat --data new.csv").err
    outcome = epifit("predict n.mat --network nets{2} --data new.csv")
    np.testing.assert_allclose(numbers(outcome.out), y.T, rtol=1e-9)
    np.savetxt("wide.csv", np.vstack([x, t[:1]]).T, delimiter=",")
    assert "2 inputs by position" in epifit("predict n.mat --network nets{2} --data wide.csv").err


def test_matlabs_own_run_and_training_further(tmp_path):
    tr = save_workspace(tmp_path / "w.mat")
    run = open_network(tmp_path / "w.mat")
    assert set(np.flatnonzero(run.subsets == 2) + 1) == set(tr["testInd"])
    assert run.scores["test"].mse == pytest.approx(tr["tperf"][1])
    np.testing.assert_array_equal(run.history["validation"], tr["vperf"])
    further = train(replace(run.further(), stopping=Stopping(3)))
    assert further.history["train"][0] == pytest.approx(tr["perf"][1])
    np.testing.assert_array_equal(further.subsets, run.subsets)

    save_session(Session((run, further), run.further()), tmp_path / "s.h5")
    session = open_session(tmp_path / "s.h5")
    assert session.runs[0].source == run.source
    assert session.draft.origin.pieces[0].weights.tolist() == run.network.pieces[0].weights.tolist()
    np.testing.assert_array_equal(train(session.runs[1].study).outputs, further.outputs)


def test_a_record_of_a_network_with_no_hidden_layer(tmp_path):
    x, t = samples()
    net, y = made_network(x, t, ("purelin",))
    savemat(tmp_path / "w.mat", {"net": as_object(net), "x": x, "t": t, "tr": record(t - y)})
    run = open_network(tmp_path / "w.mat")
    found = presentation(run).verdict(Request(run))
    assert (found.level, found.remedy) == ("warning", None)


def test_a_record_that_the_data_do_not_reproduce_is_not_shown(tmp_path):
    t = samples()[1]
    t[0, 5] += 1
    save_workspace(tmp_path / "w.mat", t=t)
    run = open_network(tmp_path / "w.mat")
    assert run.subsets is None
    assert "reproduce the training record results.TrainingResults" in run.source.evidence


def test_data_without_a_record_get_no_test_error(tmp_path):
    x, t = samples()
    net, y = made_network(x, t)
    t = y + np.random.default_rng(3).normal(0, 0.01, y.shape)
    net["outputs"][0, -1]["range"] = np.column_stack([t.min(1), t.max(1)])
    savemat(tmp_path / "w.mat", {"net": as_object(net), "data": np.vstack([t, x]).T})
    run = open_network(tmp_path / "w.mat")
    assert list(run.scores) == ["all"]
    assert run.scores["all"].mse == pytest.approx(np.mean((t - y) ** 2))
    further = train(replace(run.further(), stopping=Stopping(2)))
    assert "MATLAB may have trained on these test samples" in verdict(further).sentence


def test_no_data_no_scores(epifit):
    Path("f.m").write_text(MATRIX_FORM)
    run = open_network("f.m")
    shown = presentation(run)
    assert shown.verdict(Request(run)) is None
    assert shown.line(run, 1)["MSE, all"] is None
    assert run.unranged == (1, 3)
    assert epifit("report f.m --out f.pdf").code == 0
    assert "holds a trained network" in epifit("train f.m").err


@pytest.mark.parametrize("text", [MATRIX_FORM, OLDER_CELL_FORM], ids=["matrix", "older cell"])
def test_generated_functions(tmp_path, text):
    (tmp_path / "f.m").write_text(text)
    # The kept inputs, 2 and 20, scale to -0.5 and 1.
    expected = (0.3 + 2 * np.tanh(-2.4) - np.tanh(-0.2) + 1) / 0.1 + 5
    assert open_network(tmp_path / "f.m").predict([2, 9, 20, 9]).item() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("y1 = y1';", "y1 = exp(y1);", "line 22"),
        ("y1 = y1';", "if Q > 1\ny1 = a2;\nend", "line 22"),
        ("b2 = 0.3;", "b2 = [0.3 - 1];", "line 10"),
        ("exp(-2*n)", "exp(-3*n)", "tansig_apply"),
        ("a1 = tansig", "a1 = elliotsig", "elliotsig"),
        ("IW1_1*xp1", "IW1_1*tapdelay1", "delays"),
        ("b2 = 0.3;", "b2 = 0.3; IW2_1 = [1 1];", "cascadeforwardnet"),
    ],
)
def test_changed_functions_are_refused(tmp_path, old, new, named):
    (tmp_path / "f.m").write_text(rewritten((old, new)))
    with pytest.raises(InputError, match=named):
        open_network(tmp_path / "f.m")


@pytest.mark.parametrize("count", [1, 2, 3, 4, 5, 9, 40])
@pytest.mark.parametrize("file", ["rows.csv", "columns.csv", "rows.mat", "columns.mat"])
def test_bare_numbers_are_read_the_way_round_that_suits_the_network(epifit, file, count):
    x, t = samples()
    x = np.vstack([x, 1000 * x[:1, ::-1], -x[1:, ::-1], x[:1] ** 2 + 90])
    net, y = made_network(x, t)
    savemat("n.mat", {"net": as_object(net)})
    given = x[:, :count] if file.startswith("columns") else x[:, :count].T
    if file.endswith(".mat"):
        savemat(file, {"new": given})
    else:
        np.savetxt(file, given, delimiter=",")
    outcome = epifit(f"predict n.mat --data {file}")
    np.testing.assert_allclose(numbers(outcome.out), y.T[:count], rtol=1e-9)
    assert "either way" not in outcome.err


def test_a_square_that_suits_either_way_goes_by_its_format_and_says_so(epifit):
    x, t = samples()
    net, y = made_network(x, t)
    savemat("n.mat", {"net": as_object(net)})
    savemat("new.mat", {"x": x[:, :2]})
    np.savetxt("new.csv", x[:, :2].T, delimiter=",")
    for file in ("new.mat", "new.csv"):
        outcome = epifit(f"predict n.mat --data {file}")
        np.testing.assert_allclose(numbers(outcome.out), y.T[:2], rtol=1e-9)
        assert "either way" in outcome.err


def test_an_export_never_replaces_the_file_that_it_reads(epifit):
    savemat("n.mat", {"net": as_object(made_network(*samples())[0])})
    Path("f.m").write_text(MATRIX_FORM)
    for file in (Path("n.mat"), Path("f.m")):
        before = file.read_bytes()
        assert "written over" in epifit(f"export {file} --out ./{file}").err
        assert file.read_bytes() == before
