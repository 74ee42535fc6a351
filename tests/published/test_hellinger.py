"""hellinger_test against a naive transcription, Pearson's test and simulation."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from pycimcc import ReliabilityWarning, hellinger_test
from pycimcc._published.hellinger.distance import DENSITIES, SQUARES, kernel_constants
from pycimcc._published.hellinger.kernel_sums import Axis, binned_sums, direct_sums

pytestmark = pytest.mark.filterwarnings("ignore::pycimcc.ReliabilityWarning")


def normals(seed, *shape):
    return np.random.default_rng(seed).standard_normal(shape)


def kernel(u):
    return (3 - u**2) * stats.norm.pdf(u) / 2


def test_the_distance_equals_its_definition():
    n = 300
    w = stats.zscore(normals(0, 3, n), axis=1)
    h = n ** (-1 / 8.5)
    kx, ky, kz = kernel((w[:, :, None] - w[:, None, :]) / h) / h
    xyz, xz, yz, z = (k.mean(axis=1) for k in (kx * ky * kz, kx * kz, ky * kz, kz))
    weight = stats.triang.pdf(w, 0.5, -2, 4).prod(axis=0)
    inside = weight > 0
    terms = (1 - np.sqrt((xz * yz / (xyz * z))[inside])) ** 2 * weight[inside]
    assert hellinger_test(*w).diagnostics.tuning["distance"] == pytest.approx(terms.sum() / n)


def test_the_kernel_constants_equal_their_integrals():
    def convolution(u):  # K * K in closed form, from the derivatives of the N(0, 2) density.
        return stats.norm.pdf(u, scale=2**0.5) * (108 - 28 * u**2 + u**4) / 64

    c1, c3 = convolution(0), integrate.quad(lambda u: convolution(u) ** 2, -20, 20)[0]
    assert kernel_constants() == pytest.approx((kernel(0) * c3 / c1**2, c3 / c1))


def test_without_smoothing_the_score_is_pearsons_chi_square_standardised():
    x, y = np.random.default_rng(1).integers(0, [[3], [4]], (2, 20_000))
    pearson = stats.chi2_contingency(pd.crosstab(x, y))[0]
    assert hellinger_test(x, y).statistic == pytest.approx((pearson - 6) / np.sqrt(12), abs=0.05)


@pytest.mark.parametrize("discrete", [False, True])
def test_binned_sums_are_close_to_direct_ones(discrete):
    rng = np.random.default_rng(2)
    x, y, z = 2 * rng.standard_t(3, (3, 2000))
    y = (y > 0) * 1.0 if discrete else y
    axes = [Axis(x, 0, False), Axis(y, 1, discrete), Axis(z, 2, False)]
    at = np.flatnonzero((np.abs([x, y, z]) < 3).all(axis=0))
    direct, binned = (sums(axes, at, DENSITIES + SQUARES) for sums in (direct_sums, binned_sums))
    assert np.sqrt(np.mean((binned / direct - 1) ** 2, axis=1)).max() < 0.02


def test_the_asymptotic_test_holds_its_level_and_has_power():
    runs = 150
    pvalues = [hellinger_test(*normals(seed, 3, 300)).pvalue for seed in range(runs)]
    assert np.mean(np.less(pvalues, 0.05)) < 0.05 + 3 * np.sqrt(0.05 * 0.95 / runs)
    e, f, z = normals(3, 3, 5000)
    assert hellinger_test(e, f + e * z, z).pvalue < 1e-6


def test_bootstrap_scores_follow_the_law_of_fresh_null_samples():
    fresh = [hellinger_test(*normals(seed, 3, 150)).statistic for seed in range(150)]
    e, f, z = normals(4, 3, 150)
    result = hellinger_test(e, f, z, null="bootstrap", n_resamples=150, rng=0)
    # One sample's resamples share its accidents, so the two agree only roughly.
    assert abs(result.null.mean - np.mean(fresh)) < np.std(fresh)
    assert 0.5 < result.null.std / np.std(fresh) < 2
    options = {"null": "bootstrap", "n_resamples": 49, "rng": 0}
    first, second = (hellinger_test(e, e + f / 3, [z, z > 0], **options) for _ in range(2))
    assert first.pvalue == 1 / 50
    np.testing.assert_array_equal(first.null.draws, second.null.draws)


@given(seed=st.integers(0, 10_000), n=st.integers(20, 100), d=st.integers(0, 3))
def test_symmetry_and_reflection(seed, n, d):
    x, y, *z = normals(seed, 2 + d, n)
    result = hellinger_test(x, y, z)
    assert tuple(hellinger_test(-y[::-1], x[::-1], [c[::-1] for c in z])) == pytest.approx(
        tuple(result), abs=1e-6
    )
    assert 0 < result.pvalue <= 1


def test_doubts():
    e, f, *z = normals(5, 6, 500)
    with pytest.warns(ReliabilityWarning, match="smoothing alone"):
        hellinger_test(z[0] + e / 10, z[0] + f / 10, z[0])
    with pytest.warns(ReliabilityWarning, match="sparse"):
        hellinger_test(e, f, z)
    assert hellinger_test(e, f, z[0]).diagnostics.doubts == ()
