"""The folder that EpiFit keeps for itself, and the log of unexpected errors in it."""

import os
import platform
import time
import traceback
from pathlib import Path

from resources import VERSION

_LARGEST_LOG = 1_000_000  # bytes; it then gives way to a new one, and the one before is kept


def own_folder() -> Path:
    from platformdirs import user_state_path

    return Path(os.environ.get("EPIFIT_HOME") or user_state_path("EpiFit", appauthor=False))


def details(error: BaseException) -> str:
    """What a report of the fault needs."""
    system = f"Python {platform.python_version()}, {platform.platform()}"
    heading = f"{time.strftime('%Y-%m-%d %H:%M:%S')} EpiFit {VERSION}, {system}"
    return f"{heading}\n{''.join(traceback.format_exception(error))}"


def log(text: str) -> Path | None:
    """Gives the log file; None if it cannot be written."""
    path = own_folder() / "errors.log"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > _LARGEST_LOG:
            path.replace(path.with_name("errors-earlier.log"))
        with path.open("a", encoding="utf-8", errors="replace") as file:
            file.write(f"{text}\n")
    except OSError:
        return None
    return path
