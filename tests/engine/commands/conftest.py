from collections import namedtuple

import pytest

from engine.commands import run_command
from tests.engine.studies import DECAY, noisy_columns, write_csv

Outcome = namedtuple("Outcome", "code out err")


@pytest.fixture
def epifit(capsys, tmp_path, monkeypatch):
    """Runs a command line in a folder that holds decay.ode and noisy.csv."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "decay.ode").write_text(DECAY)
    write_csv(tmp_path / "noisy.csv", noisy_columns())
    return lambda line: Outcome(run_command(line.split()), *capsys.readouterr())
