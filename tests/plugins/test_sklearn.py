"""The score functions inside scikit-learn's selectors."""

import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn import feature_selection as selection
from sklearn.model_selection import cross_val_score
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline

from pycimcc import DegenerateWarning, InputError, mcc_test
from pycimcc.plugins.sklearn import mcc_classif, mcc_regression

pytestmark = pytest.mark.filterwarnings("ignore::pycimcc.ReliabilityWarning")


@pytest.fixture(scope="module")
def features(frame):
    """For the target c, `copy` only repeats what a says."""
    noise, error = np.random.default_rng(1).normal(size=(2, 600))
    return frame[["a", "b"]].assign(noise=noise, copy=frame.a + 0.5 * error)


@pytest.mark.parametrize(
    "selector",
    [
        selection.SelectFdr(mcc_regression, alpha=0.001),
        selection.SelectFwe(mcc_regression, alpha=0.001),
        selection.SelectFpr(mcc_regression, alpha=0.001),
        selection.SelectKBest(mcc_regression, k=3),
        selection.SelectPercentile(mcc_regression, percentile=75),
        selection.GenericUnivariateSelect(mcc_regression, mode="k_best", param=3),
    ],
)
def test_each_selector_keeps_features_without_correlation(features, frame, selector):
    loaded = pickle.loads(pickle.dumps(selector.fit(features, frame.c)))
    assert list(loaded.get_feature_names_out()) == ["a", "b", "copy"]


@pytest.mark.parametrize("given", [".", "a", ["a", 1]])
def test_given_drops_a_redundant_feature(features, frame, given):
    selector = selection.SelectFwe(partial(mcc_regression, given=given), alpha=0.001)
    assert list(selector.fit(features, frame.c).get_feature_names_out()) == ["a", "b"]


def test_in_a_pipeline_under_cross_validation(features, frame):
    def score(function):
        model = make_pipeline(selection.SelectKBest(function, k=2), KNeighborsRegressor())
        return cross_val_score(model, features, frame.c, cv=3).mean()

    assert score(partial(mcc_regression, given=".")) > 0.7


def test_the_numbers_are_those_of_mcc_test(features, frame):
    labels = np.digitize(frame.c, [0, 1, 2])
    data = features.assign(noise=features.index % 4, y=labels, c=frame.c, d=frame.d)
    X = data[list(features)]
    found = np.array(mcc_classif(X, labels, given="a", categorical=["noise"]))
    expected = [mcc_test(f"C(y) ~ {x}", data=data) for x in ("a", "b | a", "C(noise) | a")]
    np.testing.assert_allclose(found.T[:3], [tuple(each) for each in expected])
    joint = selection.SelectKBest(mcc_regression, k=1).fit(X, frame[["c", "d"]])
    assert joint.scores_[0] == pytest.approx(mcc_test("c + d ~ a", data=data).statistic)


def test_sparse_features_and_text_labels(features, frame):
    X, y = features.clip(lower=0).to_numpy(), np.where(frame.c > 1, "high", "low")
    selector = selection.SelectKBest(mcc_classif, k=2).fit(sparse.csr_matrix(X), y)
    np.testing.assert_array_equal(selector.pvalues_, mcc_classif(X, pd.Series(y))[1])


def test_constant_features_rank_last_with_one_warning_by_name(features, frame):
    selector = selection.SelectKBest(mcc_regression, k=4)
    with pytest.warns(DegenerateWarning, match="whether one and y") as caught:
        selector.fit(features.assign(one=1, two=2), frame.c)
    assert (len(caught), list(selector.get_feature_names_out())) == (1, list(features))


def test_bad_input(features, frame):
    with pytest.raises(InputError, match=r"fit\(X, y\)"):
        selection.SelectKBest(mcc_regression, k=1).fit(features)
    with pytest.raises(InputError, match=r"'nois', which is not a column\. Did you mean 'noise'"):
        mcc_regression(features, frame.c, given=["nois"])
    with pytest.raises(InputError, match="2-D"):
        mcc_regression(frame.a, frame.c)
    with pytest.raises(InputError, match="lengths differ"):
        mcc_regression(features, frame.c[1:])
