"""The plug-in inside tigramite."""

import warnings

import joblib
import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from tigramite.data_processing import DataFrame
from tigramite.independence_tests.parcorr import ParCorr
from tigramite.lpcmci import LPCMCI
from tigramite.pcmci import PCMCI

from pycimcc import DegenerateWarning, InputError, PycimccWarning, mcc_test
from pycimcc.plugins import tigramite

pytestmark = pytest.mark.filterwarnings("ignore::pycimcc.ReliabilityWarning")


@pytest.fixture(scope="module")
def series():
    """Series 0 drives 1 through a U shape at lag 1, and 1 drives 2 at lag 2."""
    values = np.random.default_rng(0).normal(size=(600, 3))
    values[1:, 1] += np.abs(values[:-1, 0])
    values[2:, 2] += np.tanh(values[:-2, 1])
    return values


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("run_pcmci", {"alpha_level": 0.001}),
        ("run_pcmciplus", {"pc_alpha": 0.001}),
        ("run_pcmci", {"pc_alpha": None, "alpha_level": 0.001}),
        ("run_pcmciplus", {"pc_alpha": [1e-300, 0.001]}),
    ],
)
def test_finds_nonlinear_lagged_links(series, method, options):
    search = PCMCI(DataFrame(series), tigramite.MCCTest())
    found = getattr(search, method)(tau_max=2, **options)
    assert np.argwhere(found["graph"] != "").tolist() == [[0, 1, 1], [1, 2, 2]]


def test_values_are_those_of_mcc_test(series):
    values = np.column_stack([series, np.arange(600) % 3])
    values[100, 1] = 999.0
    types = np.broadcast_to([0, 0, 0, 1], values.shape).copy()
    test = tigramite.MCCTest()
    test.set_dataframe(DataFrame(values, data_type=types, missing_flag=999.0))
    found = test.run_test([(0, -1)], [(1, 0)], [(3, 0)], tau_max=1)
    y = np.where(values[2:, 1] == 999, np.nan, values[2:, 1])
    result = mcc_test(values[1:-1, 0], y, pd.Categorical(values[2:, 3]))
    assert found == pytest.approx((result.effect_size, result.pvalue), rel=1e-6, abs=0)
    raw = mcc_test(series[:, :2], series[:, 2])
    assert test.run_test_raw(series[:, :2], series[:, 2:])[1] == pytest.approx(raw.pvalue)


def test_options_that_cannot_work_are_refused(series):
    with pytest.raises(InputError, match="significance"):
        tigramite.MCCTest(significance="shuffle_test")
    with pytest.raises(InputError, match="recycle_residuals"):
        tigramite.MCCTest(recycle_residuals=True)
    search = PCMCI(DataFrame(series), tigramite.MCCTest(significance="fixed_thres"))
    with pytest.raises(InputError, match="pc_alpha must be one threshold"):
        search.run_pcmci(tau_max=1, pc_alpha=None)


def bound(values, test=None, **options):
    test = test or tigramite.MCCTest()
    test.set_dataframe(DataFrame(values, **options))
    return test


def test_lpcmci_finds_nonlinear_lagged_links(series):
    found = LPCMCI(DataFrame(series[:, :2]), tigramite.MCCTest()).run_lpcmci(
        tau_max=1, pc_alpha=0.001
    )
    assert np.argwhere(found["graph"] != "").tolist() == [[0, 1, 1]]


def test_the_criterion_is_near_akaikes_for_linear_series():
    values = np.random.default_rng(0).normal(size=(1000, 3))
    values[1:, 2] += 0.3 * values[:-1, 0] + 0.2 * values[:-1, 1]
    sets = [], [(0, -1)], [(1, -1), (0, -1)]
    ours, theirs = (
        np.diff([bound(values, test).get_model_selection_criterion(2, each, 1) for each in sets])
        for test in (tigramite.MCCTest(), ParCorr())
    )
    np.testing.assert_allclose(ours, theirs, rtol=0.3)


def test_the_criterion_counts_a_parent_of_the_spread():
    values = np.random.default_rng(0).normal(size=(500, 2))
    values[1:, 1] *= np.abs(values[:-1, 0])
    assert bound(values).get_model_selection_criterion(1, [(0, -1)], 1) < -50


def test_intervals_are_those_of_mcc_test(series):
    test = tigramite.MCCTest(confidence="analytic", conf_lev=0.8)
    found = PCMCI(DataFrame(series[:, :2]), test).get_lagged_dependencies(tau_max=1)
    low, high = found["conf_matrix"][0, 1, 1]
    assert low < found["val_matrix"][0, 1, 1] < high
    assert (low, high) == pytest.approx(mcc_test(series[1:-1, 0], series[2:, 1]).conf_int(0.2))
    with pytest.warns(PycimccWarning, match="analytic"):
        test = bound(series, tigramite.MCCTest(confidence="bootstrap", conf_lev=0.8))
    assert test.get_confidence([(0, -1)], [(1, 0)], tau_max=1) == pytest.approx((low, high))


def test_a_stationary_run_gives_no_warning_about_the_order_of_rows():
    values = lfilter([1], [1, -0.7], np.random.default_rng(0).normal(size=(300, 3)), axis=0)
    search = PCMCI(DataFrame(values), tigramite.MCCTest())
    with warnings.catch_warnings():
        warnings.simplefilter("error", PycimccWarning)
        search.run_pcmci(tau_max=2)
    assert not search.cond_ind_test.doubts


def test_warnings_use_the_variable_names(series):
    test = bound(series[:, [0, 1, 1]], var_names=["rain", "flow", "copy"])
    with pytest.warns(DegenerateWarning, match=r"rain at lag 1 and flow at lag 0 .* copy at lag 0"):
        test.run_test([(0, -1)], [(1, 0)], [(2, 0)], tau_max=1)


def test_a_vector_of_dummies_is_one_label(series):
    label = np.arange(600) % 30
    vectors = {0: [(0, 0), (1, 0)], 1: [(2, 0)], 2: [(j, 0) for j in range(3, 33)]}
    test = bound(np.column_stack([series, np.eye(30)[label]]), vector_vars=vectors)
    result = mcc_test(series[:, :2], series[:, 2], pd.Categorical(label))
    assert test.run_test([(0, 0)], [(1, 0)], [(2, 0)])[1] == pytest.approx(result.pvalue)


def test_masks_and_several_datasets(series):
    mask = np.zeros((300, 3), bool)
    mask[:50] = True
    options = {"analysis_mode": "multiple", "mask": {0: mask, 1: mask}}
    test = bound({0: series[:300], 1: series[300:]}, tigramite.MCCTest(mask_type="y"), **options)
    rows = np.r_[50:300, 350:600]
    result = mcc_test(series[rows - 1, 0], series[rows, 1])
    assert test.run_test([(0, -1)], [(1, 0)], tau_max=1)[0] == pytest.approx(result.effect_size)


def test_a_bootstrap_keeps_the_true_link_and_adds_none(series):
    values = np.where(np.arange(600)[:, None] == 100, 999.0, series[:, :2])
    data = DataFrame({0: values[:300], 1: values[300:]}, analysis_mode="multiple", missing_flag=999)
    options = {"tau_max": 1, "alpha_level": 0.001}
    with joblib.parallel_config(backend="sequential"):
        found = PCMCI(data, tigramite.MCCTest()).run_bootstrap_of("run_pcmci", options, 5, seed=0)
    graphs = found["boot_results"]["graph"]
    assert [np.argwhere(graph != "").tolist() for graph in graphs] == [[[0, 1, 1]]] * 5


def test_a_bootstrap_drops_copies_but_not_ties():
    """A resample holds 1 - 1/e of the rows, give or take 0.01."""
    test = bound(np.random.default_rng(0).integers(2, size=(1000, 2)).astype(float))
    test.dataframe.bootstrap = {"boot_blocklength": 1, "random_state": np.random.default_rng(0)}
    assert 590 < test._get_array([(0, 0)], [(1, 0)], [])[0].shape[1] < 670
