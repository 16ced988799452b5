"""First-run set-up, with stand-ins for pip, venv and exec: nothing is installed."""

import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

import main

REQUIRED = ["torch==2.13.0", "lark>=1.2"]


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """A checkout that lacks a package. `calls` gathers the programs that set-up starts."""
    state = SimpleNamespace(calls=[], failing=False)

    def run(command, **_):
        state.calls.append([str(part) for part in command[1:]])
        if state.failing and "install" in command:
            raise subprocess.CalledProcessError(1, command)
        return SimpleNamespace(stdout="global.index-url='mirror'")

    (tmp_path / "pyproject.toml").write_text(
        '[project]\ndependencies = ["absent>=1"]\n[project.optional-dependencies]\ntest = ["more"]'
    )
    monkeypatch.setattr(main, "ROOT", tmp_path)
    monkeypatch.setattr(main, "VENV", tmp_path / ".venv")
    monkeypatch.setattr(main, "UNFINISHED", tmp_path / ".venv" / "unfinished")
    monkeypatch.setattr(subprocess, "run", run)
    monkeypatch.setattr(os, "execv", lambda _, command: state.calls.append(command))
    return state


@pytest.mark.parametrize(
    ("requirement", "met"),
    [
        ("torch==2.13.0", True),
        ("torch==2.12.0", False),
        ("PySide6-Essentials>=6.9", True),
        ("PySide6-Essentials>=6.12.1", False),
        ("torch>=2.13,<2.14", True),
        ("torch>=2,<2.13", False),
        ("absent", False),
    ],
)
def test_a_requirement_is_met_only_within_its_range(tmp_path, monkeypatch, requirement, met):
    for name in ("torch-2.13.0+cpu", "pyside6_essentials-6.12.0"):
        (tmp_path / f"{name}.dist-info").mkdir()
    monkeypatch.setattr(sys, "path", [str(tmp_path)])
    assert main.missing([requirement]) == ([] if met else [requirement])


def test_linux_takes_torch_from_the_cpu_index_first():
    assert main.install_commands(REQUIRED, "global.timeout='9'", "linux") == [
        ["install", "torch==2.13.0", "--index-url", "https://download.pytorch.org/whl/cpu"],
        ["install", *REQUIRED],
    ]


@pytest.mark.parametrize(
    ("settings", "platform"),
    [("global.index-url='x'", "linux"), (":env:.find-links='x'", "linux"), ("", "darwin")],
)
def test_a_source_given_to_pip_or_another_system_needs_no_cpu_index(settings, platform):
    assert main.install_commands(REQUIRED, settings, platform) == [["install", *REQUIRED]]


def test_an_installed_copy_sets_nothing_up(machine):
    (main.ROOT / "pyproject.toml").unlink()
    main.set_up(["main.py"])
    assert machine.calls == []


@pytest.mark.skipif(os.name == "nt", reason="Windows starts a child instead of exec")
def test_missing_packages_make_a_venv_and_carry_on_in_it(machine, capsys):
    main.set_up(["main.py", "examples"])
    assert machine.calls == [
        ["-m", "venv", str(main.VENV)],
        [str(main.VENV / "bin" / "python"), "main.py", "examples"],
    ]
    out, err = capsys.readouterr()
    assert out == ""
    assert "Packages are missing" in err


def test_an_interrupted_install_is_resumed_even_if_all_seems_there(machine, monkeypatch):
    main.VENV.mkdir()
    monkeypatch.setattr(sys, "prefix", str(main.VENV))
    machine.failing = True
    with pytest.raises(SystemExit, match="run the same command again"):
        main.set_up(["main.py"])
    machine.failing = False
    monkeypatch.setattr(main, "missing", lambda _: [])
    main.set_up(["main.py"], extras=["test"])
    assert machine.calls[-1] == ["-m", "pip", "install", "absent>=1", "more"]
    machine.calls.clear()
    main.set_up(["main.py"])
    assert machine.calls == []


def test_an_old_python_is_told_what_to_install(monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match=r"3\.11 or newer"):
        patch.setattr(sys, "version_info", (3, 10, 0))
        main.set_up(["main.py"])


def test_main_hands_on_the_exit_code_of_a_command(monkeypatch):
    monkeypatch.setattr(main, "set_up", lambda _: None)
    monkeypatch.setattr(sys, "argv", ["epifit", "solve", "no-such-example"])
    assert main.main() == 2
