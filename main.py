"""Starts EpiFit: first-run set-up, then the window or a command."""

from __future__ import annotations

import os
import re
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
# Present from before pip starts until it has succeeded, so an interrupted install is resumed.
UNFINISHED = VENV / "unfinished-install"
TORCH_CPU_INDEX = "https://download.pytorch.org/whl/cpu"


def requirements(extras: Sequence[str] = ()) -> list[str]:
    """What a checkout needs; nothing for an installed copy, where pip has seen to it."""
    import tomllib

    file = ROOT / "pyproject.toml"
    if not file.exists():
        return []
    project = tomllib.loads(file.read_text(encoding="utf-8"))["project"]
    optional = [item for extra in extras for item in project["optional-dependencies"][extra]]
    return [*project["dependencies"], *optional]


def missing(required: Sequence[str]) -> list[str]:
    """The requirements that this interpreter lacks, or has in a release outside their range."""

    def release(text: str) -> tuple[int, ...]:
        return (*map(int, re.findall(r"\d+", text.split("+")[0])[:3]), 0, 0)[:3]

    def key(name: str) -> str:
        return re.sub(r"[-_.]+", "_", name).lower()

    # Folder names are read, since importlib.metadata would add 50 ms to every start.
    installed: dict[str, tuple[int, ...]] = {}
    for folder in reversed(sys.path):
        for record in Path(folder).glob("*.dist-info"):
            name, _, version = record.stem.partition("-")
            installed[key(name)] = release(version)

    def met(requirement: str) -> bool:
        have = installed.get(key(re.split(r"[<>=]", requirement)[0]))
        return have is not None and all(
            {"==": have == release(bound), ">=": have >= release(bound)}.get(
                relation, have < release(bound)
            )
            for relation, bound in re.findall(r"(==|>=|<)([\d.]+)", requirement)
        )

    return [requirement for requirement in required if not met(requirement)]


def install_commands(required: Sequence[str], pip_settings: str, platform: str) -> list[list[str]]:
    """The arguments of each pip call. `pip_settings` is what `pip config list` prints."""
    commands = [["install", *required]]
    has_source = re.search(r"\.(index-url|extra-index-url|find-links|no-index)=", pip_settings)
    if platform == "linux" and not has_source:
        torch = [item for item in required if item.startswith("torch==")]
        commands.insert(0, ["install", *torch, "--index-url", TORCH_CPU_INDEX])
    return commands


def set_up(arguments: Sequence[str], extras: Sequence[str] = ()) -> None:
    """Returns if all packages are here; otherwise carries on as `python *arguments` in .venv."""
    if sys.version_info < (3, 11):  # noqa: UP036 - this file is run by whatever Python is at hand
        sys.exit("EpiFit needs Python 3.11 or newer. Install it from python.org and start again.")
    required = requirements(extras)
    inside = Path(sys.prefix).resolve() == VENV.resolve()
    lacking = missing(required)
    if not lacking and not (inside and UNFINISHED.exists()):
        return
    python = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    try:
        if inside:
            _install(required, lacking)
            return
        if not python.exists() or UNFINISHED.exists():
            _say(f"Packages are missing, so EpiFit sets up its own in {VENV}. This happens once.")
            VENV.mkdir(exist_ok=True)
            UNFINISHED.touch()
            subprocess.run([sys.executable, "-m", "venv", VENV], check=True, stdout=sys.stderr)
    except (OSError, subprocess.CalledProcessError):
        sys.exit(
            f"The set-up in {VENV} did not finish. Check the network connection and that the "
            "folder can be written (Debian and Ubuntu also need: sudo apt install python3-venv), "
            "then run the same command again."
        )
    if os.name == "nt":
        sys.exit(subprocess.call([str(python), *arguments]))
    os.execv(python, [str(python), *arguments])


def _install(required: Sequence[str], lacking: Sequence[str]) -> None:
    import importlib

    _say(f"Installing {', '.join(lacking) or 'the remaining packages'}. This takes a few minutes.")
    UNFINISHED.touch()
    pip = [sys.executable, "-m", "pip"]
    settings = subprocess.run([*pip, "config", "list"], capture_output=True, text=True).stdout
    for command in install_commands(required, settings, sys.platform):
        subprocess.run([*pip, *command], check=True, stdout=sys.stderr, stdin=subprocess.DEVNULL)
    UNFINISHED.unlink(missing_ok=True)
    importlib.invalidate_caches()


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def main() -> int:
    """The entry point of `python main.py` and of the installed `epifit`."""
    if str(ROOT) not in sys.path:
        sys.path.insert(0, str(ROOT))
    arguments = sys.argv[1:]
    try:
        set_up([str(ROOT / "main.py"), *arguments])
        from engine.commands import is_command, run_command

        if is_command(arguments):
            return run_command(arguments)
        from gui.launch import launch

        return launch(Path(arguments[0]) if arguments else None)
    except KeyboardInterrupt:
        _say("Interrupted.")
        return 130


if __name__ == "__main__":
    sys.exit(main())
