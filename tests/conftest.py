"""No test opens a window on the desktop, or touches the user's own settings."""

import gc
import os
import tempfile
from pathlib import Path

import pytest

# Not QT_QPA_PLATFORM itself, which many desktops set for every program.
os.environ["QT_QPA_PLATFORM"] = os.environ.get("EPIFIT_TEST_PLATFORM", "offscreen")
if "PYTEST_XDIST_WORKER" in os.environ:  # each core has a worker, and more threads would only spin
    os.environ.setdefault("OMP_NUM_THREADS", "1")
gc.set_threshold(50_000)  # at the usual 700, it keeps walking the libraries and the tests


@pytest.fixture(scope="session")
def user_folders(tmp_path_factory):
    """Apart, since pytest lists all of its own folders for each new one."""
    return tmp_path_factory.mktemp("users")


@pytest.fixture(autouse=True)
def user_folder(user_folders, monkeypatch):
    """Where settings and recovery files go, new for each test."""
    folder = Path(tempfile.mkdtemp(dir=user_folders))
    for kind in ("CONFIG", "DATA", "STATE"):
        monkeypatch.setenv(f"XDG_{kind}_HOME", str(folder))
    monkeypatch.setenv("EPIFIT_HOME", str(folder))
    return folder
