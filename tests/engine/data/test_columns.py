import numpy as np
import pytest

from engine.data.samples import table_samples
from engine.data.scaling import Scaling
from engine.errors import InputError
from tests.engine.studies import table_of

TABLE = table_of(a=[1, 2, np.nan], b=[4, 4, 4], c=[7, np.nan, 9], d=[0, np.inf, 1])


@pytest.mark.parametrize(("text", "names"), [("c, A", "ca"), ("2-4", "bcd"), ("4,a,1", "da")])
def test_columns_are_picked_by_name_number_and_range(text, names):
    assert TABLE.pick(text) == tuple(names)


@pytest.mark.parametrize("text", ["0", "5", "3-2", "z", ""])
def test_a_column_that_is_not_there_is_refused(text):
    with pytest.raises(InputError, match=r"made\.csv"):
        TABLE.pick(text)


def test_the_last_column_is_the_default_target():
    assert TABLE.roles() == (("a", "b", "c"), ("d",))
    assert TABLE.roles(targets=["b"]) == (("a", "c", "d"), ("b",))


def test_a_row_without_an_input_goes_and_one_without_a_target_stays():
    samples = table_samples(TABLE, ["a"], ["c"])
    assert samples.left_out == 1
    np.testing.assert_array_equal(samples.targets, [[7], [np.nan]])


@pytest.mark.parametrize(
    ("inputs", "targets", "cause"),
    [("", "c", "at least one"), ("a", "a", "both"), ("b", "c", "differ"), ("a", "d", "row 2")],
)
def test_columns_that_cannot_be_learnt_from_are_refused(inputs, targets, cause):
    with pytest.raises(InputError, match=cause):
        table_samples(TABLE, list(inputs), list(targets))


def test_scaling_maps_the_range_to_plus_and_minus_one():
    values = np.array([[2.0, 5], [4, 5], [10, np.nan]])
    scaled = Scaling.of_range(values).scale(values)
    np.testing.assert_array_equal(scaled, [[-1, 0], [-0.5, 0], [1, np.nan]])
