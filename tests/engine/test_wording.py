import pytest

from engine.wording import moment, without_flags


@pytest.mark.parametrize(
    ("time", "start", "said"),
    [(12.3456, 0, "12.3"), (1931.26, 1910, "1931.3"), (2020.25, 2020, "2020.25"), (0, -5, "0")],
)
def test_a_time_keeps_its_digits_whatever_the_start(time, start, said):
    assert moment(time, start, 3) == said


@pytest.mark.parametrize(
    ("message", "plain"),
    [
        ("Count the rows (--time rows), or not.", "Count the rows, or not."),
        ("Fill them (Fill gaps, --fill-gaps).", "Fill them (Fill gaps)."),
        ("Keep one (Rows, or --where) of 3 (a, b).", "Keep one (Rows) of 3 (a, b)."),
        ("Export it (Use, or predict --ahead N).", "Export it (Use)."),
        ("In x = (--y), b - -c is unclear.", "In x = (--y), b - -c is unclear."),
    ],
)
def test_the_window_gets_a_message_without_its_flags(message, plain):
    assert without_flags(message) == plain
