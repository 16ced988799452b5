"""Opening a network that MATLAB saved."""

import numpy as np
import pytest
from PySide6.QtWidgets import QInputDialog
from scipy.io import savemat

from gui.session.networks import NETWORK, TABLE
from tests.engine.matlab_files import as_object, made_network, record, samples, save_workspace
from tests.gui.driving import (
    choose,
    click,
    go_to,
    import_dialog,
    settle,
    take_import,
    visit_results,
)


def open_file(window, dialogs, *answers):
    dialogs.answer(*answers)
    window.sources.choose_any()
    settle(window)


def test_a_workspace_shows_its_run_and_trains_further(window, dialogs, tmp_path):
    tr = save_workspace(tmp_path / "w.mat")
    open_file(window, dialogs, tmp_path / "w.mat", NETWORK)
    assert {"Performance", "Training state", "Regression", "Network"} <= set(visit_results(window))
    window.document.set("stopping.epochs", 2)
    assert window.workspace.results.remedy.text() == "Train further"
    click(window.workspace.results.remedy)
    settle(window)
    opened, further = window.document.runs
    assert further.history["train"][0] == pytest.approx(tr["perf"][1])
    np.testing.assert_array_equal(further.subsets, opened.subsets)
    window.document.choose(window.document.runs)
    assert "Compare" in visit_results(window)
    window.document.set("split.test", 20.0)
    assert window.document.study.origin_subsets is None


def test_a_network_alone_among_several(window, dialogs, tmp_path, monkeypatch):
    net = as_object(made_network(*samples())[0])
    savemat(tmp_path / "n.mat", {"one": net, "other": net})
    monkeypatch.setattr(QInputDialog, "getItem", lambda *given: (given[3][1], True))
    open_file(window, dialogs, tmp_path / "n.mat")
    assert window.document.runs[0].name == "n, other"
    assert set(visit_results(window)) == {"Response", "Network"}
    assert list(go_to(window, "use").fields) == ["x1", "x2"]
    steps = [tab for tab in window.workspace.wizard.step_buttons if tab.isVisible()]
    assert [tab.text() for tab in steps] == ["1 Data", "2 Use"]
    assert not any(tab.property("faulty") for tab in steps)
    (tmp_path / "new.csv").write_text("2,3,4\n5,6,7\n")  # three samples, as MATLAB keeps them
    dialogs.answer(tmp_path / "new.csv")
    click(window.workspace.wizard.step.points)
    take_import(window)
    assert window.document.usage.points.row_count == 3
    dialogs.answer(tmp_path / "s.h5")
    choose(window, "File", "Save")
    open_file(window, dialogs, tmp_path / "s.h5")
    assert set(visit_results(window)) == {"Response", "Network"}


def test_the_data_alone(window, dialogs, tmp_path):
    save_workspace(tmp_path / "w.mat")
    open_file(window, dialogs, tmp_path / "w.mat", TABLE)
    import_dialog(window).reject()
    assert not window.document.runs


def test_a_training_record_is_not_offered_as_data(window, dialogs, tmp_path):
    x, t = samples()
    results = {"Network": as_object(made_network(x, t)[0]), "TrainingResults": record(t)}
    savemat(tmp_path / "r.mat", {"results": results})
    open_file(window, dialogs, tmp_path / "r.mat")
    assert len(window.document.runs) == 1
