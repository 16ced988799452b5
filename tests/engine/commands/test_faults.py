import pytest

from engine.commands import is_command


def assert_one_message(outcome, words):
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.startswith("epifit: ")
    assert outcome.err.count("\n") == 1
    assert words in outcome.err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("trian sir", "Did you mean 'train'"),
        ("solve", "SOURCE"),
        ("solve covid-seqi", "Did you mean 'covid-seqir'"),
        ("solve gone.ode", "There is no file"),
        ("solve .", "cannot be read"),
        ("solve noisy.csv", "is a table"),
        ("solve decay.ode --case fats", "Did you mean 'fast'"),
        ("solve decay.ode --set k", "NAME=VALUE"),
        ("solve decay.ode --set q=1", "no parameter"),
        ("solve decay.ode --set k=abc", "line 2, column 5"),
        ("solve decay.ode --at 1:2", "start:step:end"),
        ("solve decay.ode --at -1", "before the initial values"),
        ("train decay.ode --epoch 3", "unrecognized"),
        ("train decay.ode --epochs many", "--epochs"),
        ("train decay.ode --neurons 3.5", "whole numbers"),
        ("train decay.ode --method adam", "no method"),
        ("train decay.ode --split 0/50/50", "none of the 41 samples"),
        ("train decay.ode --split inf/-inf/0", "not a split"),
        ("train decay.ode --runs 0", "from 1 to"),
        ("train decay.ode --seed 2147483647 --runs 2", "The seed"),
        ("train decay.ode --inputs 1", "this is a model"),
        ("train decay.ode --out gone/s.h5", "a folder that exists"),
        ("train noisy.csv --case fast", "this is a table"),
        ("train noisy.csv --targets 9", "columns 1 to 3"),
        ("train s.h5", "is a session"),
        ("predict noisy.csv --at 1", "not an EpiFit session"),
        ("predict gone.h5 --at 1", "There is no file"),
        ("predict s.h5", "--at --data"),
    ],
)
def test_a_fault_exits_with_2_and_one_message(epifit, line, words):
    assert_one_message(epifit(line), words)


@pytest.mark.parametrize("line", ["{}", "solve {}", "train noisy.csv --out {}.h5"])
def test_a_name_too_long_for_a_file_gives_one_message(epifit, line):
    assert_one_message(epifit(line.format("x" * 300)), "xxx")


def test_a_prediction_that_the_session_cannot_give_is_refused(epifit):
    epifit("train noisy.csv --epochs 1 --out s.h5")
    assert_one_message(epifit("predict s.h5 --at 1"), "Use --data")
    assert_one_message(epifit("predict s.h5 --data noisy.csv --run 0"), "from 1 to 1")


def test_out_never_replaces_the_users_data(epifit, tmp_path):
    before = (tmp_path / "noisy.csv").read_bytes()
    assert_one_message(epifit("train noisy.csv --out noisy.csv"), ".h5")
    assert (tmp_path / "noisy.csv").read_bytes() == before


@pytest.mark.usefixtures("epifit")
@pytest.mark.parametrize(
    ("line", "command"),
    [("", False), ("decay.ode", False), ("examples", True), ("--help", True), ("x" * 300, True)],
    ids=lambda value: str(value)[:12],
)
def test_no_argument_or_one_file_asks_for_the_window(line, command):
    assert is_command(line.split()) is command
