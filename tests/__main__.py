"""`python -m tests`: installs what is missing, then runs pytest with the given arguments.

Like main.py, any Python can read it.
"""

import os
import sys

import main

if __name__ == "__main__":
    main.set_up(["-m", "tests"] + sys.argv[1:], extras=["test"])  # noqa: RUF005
    from engine.installing import libraries

    plugin = os.environ.get("EPIFIT_TEST_PLATFORM", "offscreen")
    libraries.offer_for_qt(plugin)
    lacking = libraries.lacking_for_qt(plugin)
    if lacking:
        sys.exit(libraries.advice(lacking))
    import pytest

    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each process would compile EpiFit anew
    usual = ["-q", "-n", "auto", "--maxprocesses=4", "--dist=worksteal"]
    sys.exit(pytest.main(sys.argv[1:] or usual))
