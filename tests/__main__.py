"""`python -m tests`: installs what is missing, then runs pytest with the given arguments."""

import sys

import main

if __name__ == "__main__":
    main.set_up(["-m", "tests", *sys.argv[1:]], extras=["test"])
    import pytest

    sys.exit(pytest.main(sys.argv[1:] or ["-q", "-n", "auto", "--maxprocesses=4"]))
