"""mcc_test on simulated data. Tolerances are in binomial standard errors."""

import zlib
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from pycimcc import mcc_test

pytestmark = pytest.mark.filterwarnings("ignore::pycimcc.PycimccWarning")

NULLS = [
    *("tight", "curved", "shared_scale", "heavy_tails", "product_d2", "binary", "zero_inflated"),
    *("jump", "fast_sine", "rare_binary", "rounded", "moving_skew", "ridge_d3", "many_levels_xy"),
]
ALTERNATIVES = [
    *("weak_linear", "sign_flip", "quadratic", "hidden_scale", "binary_link"),
    *("oscillating_in_x", "oscillating_in_z", "sign_of_product", "category_link", "vector_link"),
]


@pytest.fixture
def pvalues(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benchmarks")
    import scenarios
    import scenarios_more

    def simulate(name, n, runs):
        scenario = getattr(scenarios, name, None) or getattr(scenarios_more, name)
        rng = np.random.default_rng(zlib.crc32(name.encode()))
        return np.array([mcc_test(*scenario(rng, n)).pvalue for _ in range(runs)])

    return simulate


def error(share, runs):
    return np.sqrt(share * (1 - share) / runs)


@pytest.mark.parametrize("name", NULLS)
def test_level(pvalues, name):
    assert np.mean(pvalues(name, 500, 150) <= 0.05) <= 0.05 + 3.5 * error(0.05, 150)


@pytest.mark.parametrize("name", ["tight", "jump", "product_d2", "binary"])
def test_no_bias_shows_in_a_long_sample(pvalues, name):
    assert pvalues(name, 50_000, 3).min() > 1e-3


def test_level_with_few_rows_in_each_cell_of_a_discrete_z(pvalues):
    assert np.mean(pvalues("all_discrete", 100, 200) <= 0.05) <= 0.05 + 3.5 * error(0.05, 200)


def test_pvalues_are_close_to_uniform(pvalues):
    runs = 1500
    found = pvalues("linear", 300, runs)
    for level in (0.01, 0.05, 0.2):
        assert np.mean(found <= level) == pytest.approx(level, abs=3.5 * error(level, runs))
    assert stats.kstest(found, "uniform", alternative="greater").pvalue > 1e-3


@pytest.mark.parametrize("name", ALTERNATIVES)
def test_power(pvalues, name):
    assert np.mean(pvalues(name, 500, 60) <= 0.05) >= 0.8 - 3.5 * error(0.8, 60)
