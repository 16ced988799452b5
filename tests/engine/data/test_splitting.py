import numpy as np
import pytest

from engine.data.splitting import Split, parse_percentages
from engine.errors import InputError


@pytest.mark.parametrize("mode", ["random", "blocks", "interleaved"])
@pytest.mark.parametrize(
    ("samples", "counts"), [(94, [66, 14, 14]), (252, [176, 38, 38]), (30, [20, 5, 5])]
)
def test_held_out_counts_round_halves_up(mode, samples, counts):
    subsets = Split(mode=mode).assign(samples, np.random.RandomState(1))
    assert np.bincount(subsets).tolist() == counts


def test_blocks_follow_one_another():
    subsets = Split(20, 30, "blocks").assign(10, np.random.RandomState(1))
    assert subsets.tolist() == [0, 0, 0, 0, 0, 1, 1, 2, 2, 2]


def test_interleaving_spreads_each_subset_and_trains_on_both_ends():
    subsets = Split(10, 10, "interleaved").assign(100, np.random.RandomState(1))
    assert subsets[0] == subsets[-1] == 0
    for subset in (1, 2):
        assert set(np.diff(np.flatnonzero(subsets == subset))) <= {9, 10, 11}


@pytest.mark.parametrize("split", [Split(50, 50), Split(49, 49), Split(-1, 5), Split(np.nan, 5)])
def test_an_impossible_split_is_refused(split):
    with pytest.raises(InputError):
        split.counts(10)


@pytest.mark.parametrize("text", ["70/14/16", "0.7/0.14/0.16", "70% / 14% / 16%"])
def test_a_split_is_read_in_percent_or_fractions(text):
    assert parse_percentages(text) == (14, 16)


@pytest.mark.parametrize("text", ["70/30", "70/20/20", "a/b/c", "110/-5/-5", "nan/1/1"])
def test_what_is_no_split_is_refused(text):
    with pytest.raises(InputError, match="add up to 100"):
        parse_percentages(text)
