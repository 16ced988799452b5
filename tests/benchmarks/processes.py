"""Runs a measurement in a fresh process, clear of this one's memory, imports and settings."""

import json
import os
import shutil
import subprocess
import sys
import tempfile

from main import ROOT

_CALL = """
import json, pkgutil, sys
print("\\n" + json.dumps(pkgutil.resolve_name(sys.argv[1])(*json.loads(sys.argv[2]))))
"""


def python(*arguments, display=False):
    """What `python *arguments` prints. It is given empty user folders."""
    command = [sys.executable, *arguments]
    if display and sys.platform == "linux" and not _has_display():
        if not shutil.which("xvfb-run"):
            raise RuntimeError("There is no display. Run from a desktop, or install xvfb.")
        command = ["xvfb-run", "-a", "-s", "-screen 0 1366x768x24", *command]
    with tempfile.TemporaryDirectory() as folder:
        homes = {f"XDG_{kind}_HOME": folder for kind in ("CONFIG", "DATA", "STATE")}
        homes["EPIFIT_HOME"] = folder
        done = subprocess.run(
            command, cwd=ROOT, env=os.environ | homes, capture_output=True, encoding="utf-8"
        )
    if done.returncode:
        raise RuntimeError(f"A process ended with status {done.returncode}:\n{done.stderr}")
    return done.stdout


def call_apart(function, *arguments, display=False):
    """function(*arguments), whose arguments and outcome must suit JSON."""
    name = f"{function.__module__}:{function.__name__}"
    printed = python("-c", _CALL, name, json.dumps(arguments), display=display)
    return json.loads(printed.splitlines()[-1])


def _has_display():
    return os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
