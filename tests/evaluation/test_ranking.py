import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import average_precision_score

from dipwise.evaluation.ranking import Ranking, average_precision, bootstrap_interval, folds


@pytest.mark.parametrize("seed", range(5))
def test_average_precision_is_scikit_learns_with_ties_and_counts_the_planes_that_are_missed(seed):
    rng = np.random.default_rng(seed)
    confidence = rng.random(60).round(1)
    is_right = rng.random(60) < confidence
    halves = [Ranking(confidence[i::2], is_right[i::2], is_right[i::2].sum()) for i in (0, 1)]
    expected = average_precision_score(is_right, confidence)
    assert average_precision(halves) == pytest.approx(expected)
    unpicked = Ranking(np.zeros(0), np.zeros(0, bool), is_right.sum())
    assert average_precision([*halves, unpicked]) == pytest.approx(expected / 2)


def test_without_planes_there_is_no_score_and_no_interval():
    empty = [Ranking(np.array([0.9]), np.array([False]), 0)] * 3
    interval = bootstrap_interval(lambda drawn: average_precision([empty[i] for i in drawn]), 3)
    assert np.isnan([average_precision(empty), average_precision([]), *interval]).all()


def test_the_interval_of_a_mean_is_that_of_its_standard_error():
    values = np.random.default_rng(0).normal(size=400)
    interval = bootstrap_interval(lambda drawn: values[drawn].mean(), len(values))
    expected = values.mean() + np.array([-1.645, 1.645]) * values.std() / 20
    assert interval == pytest.approx(expected, abs=0.012)


@given(st.lists(st.tuples(st.sampled_from("abcdefg"), st.integers(0, 20)), min_size=1), st.data())
def test_folds_keep_sources_whole_and_are_balanced(units, data):
    sources, sizes = map(np.array, zip(*units, ("y", 0), ("z", 1), strict=True))
    count = data.draw(st.integers(2, len(set(sources))))
    fold = folds(sources, sizes, count)
    assert set(fold) == set(range(count))
    assert all(len(set(fold[sources == name])) == 1 for name in sources)
    assert np.ptp(np.bincount(fold, sizes)) <= max(sizes[sources == name].sum() for name in sources)


def test_one_source_cannot_be_folded():
    with pytest.raises(ValueError, match="1 sources"):
        folds(["a", "a"], [1, 1], 2)
