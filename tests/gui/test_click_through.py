"""From the start page to a saved and reopened session."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from gui.launch import obstacle
from tests.gui.driving import (
    button_named,
    choose,
    click,
    control,
    open_example,
    settle,
    train,
    type_into,
    visit_results,
)

TABS = {"Fit", "Performance", "Training state", "Error histogram", "Regression"}
MODEL_TABS = TABS | {"Absolute error", "Values"}


@pytest.mark.parametrize(
    ("name", "tabs"),
    [("covid-seipahrf", MODEL_TABS), ("noisy-curve", TABS)],
    ids=["model", "table"],
)
def test_train_save_and_reopen(qapp, window, dialogs, tmp_path, monkeypatch, name, tabs):
    assert qapp.platformName() == os.environ.get("EPIFIT_TEST_PLATFORM", "offscreen")
    assert not obstacle()
    open_example(window, name)
    wizard, document = window.workspace.wizard, window.document
    while wizard.step.key != "train":
        assert not wizard.step.fault.text()
        assert wizard.step.preview.isVisible()
        click(wizard.next)
        settle(window)
    click(wizard.step.unfold)
    type_into(control(window, "stopping.epochs"), 5)
    run = train(window)
    assert run.epochs == 5
    assert run.history["train"][-1] < run.history["train"][0]
    seen, summary = visit_results(window), window.workspace.results.summary.values()
    assert tabs <= set(seen)
    assert window.isWindowModified()

    dialogs.answer(tmp_path / "first.h5")
    choose(window, "File", "Save")
    assert not window.isWindowModified()
    assert window.windowTitle().startswith("first")
    study = document.study
    choose(window, "File", "New session")
    assert window.start_page.isVisible()
    assert document.runs == ()

    monkeypatch.setattr("engine.training.loop.train", lambda *_: pytest.fail("it retrained"))
    click(button_named(window.start_page, "first"))
    settle(window)
    (reopened,) = document.runs
    inputs = np.random.default_rng(0).uniform(0, 10, (50, 1))
    assert reopened is not run
    assert reopened.predict(inputs).tobytes() == run.predict(inputs).tobytes()
    assert document.study == study
    assert visit_results(window) == seen
    assert window.workspace.results.summary.values() == summary
    assert not window.isWindowModified()


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="Xvfb is not installed")
def test_on_an_x_server(tmp_path):
    test = f"{__file__}::test_train_save_and_reopen[model]"
    options = ["-q", "-p", "no:cacheprovider", f"--basetemp={tmp_path / 'inner'}"]
    server = ["xvfb-run", "-a", "-s", "-screen 0 1366x768x24"]
    done = subprocess.run(
        [*server, sys.executable, "-m", "pytest", *options, test],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"EPIFIT_TEST_PLATFORM": "xcb"},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "1 passed" in done.stdout
