"""Starts EpiFit: first-run set-up, then the window or a command.

Whatever Python is at hand must be able to read this file, even 2.7, in order to be told that it
is too old. So it has no annotations and no f-strings.
"""

import atexit
import gc
import sys

if sys.version_info < (3, 11):  # noqa: UP036
    sys.stderr.write(
        "epifit: EpiFit needs Python 3.11 to 3.14, and this is " + sys.version.split()[0] + ". "
        "Install Python 3.13 from python.org or your distribution, and start again with it.\n"
    )
    sys.exit(2)

from pathlib import Path

ROOT = Path(__file__).resolve().parent
if str(ROOT) not in sys.path:
    sys.path.insert(0, str(ROOT))

from engine.installing import say  # noqa: E402
from engine.installing.first_run import set_up  # noqa: E402


def main():  # type: ignore[no-untyped-def]
    """The entry point of `python main.py` and of the installed `epifit`. Gives the exit code."""
    arguments = sys.argv[1:]
    try:
        set_up([str(ROOT / "main.py")] + arguments)  # noqa: RUF005
        from engine.commands import is_command, run_command

        if is_command(arguments):
            atexit.register(gc.freeze)  # or Python would search the libraries for garbage first
            return run_command(arguments)
        from gui.launch import launch

        return launch(Path(arguments[0]) if arguments else None)
    except KeyboardInterrupt:
        say("Interrupted.")
        return 130


if __name__ == "__main__":
    sys.exit(main())  # type: ignore[no-untyped-call]
