"""The law of the sum of largest eigenvalues, against closed forms and simulation."""

import pickle

import numpy as np
import pytest
from scipy import integrate, special, stats

from pycimcc import InputError
from pycimcc._local.wishart import largest_eigenvalue
from pycimcc._published.huang.eigen_null import EigenvalueSumNull


def law(*shapes):
    return EigenvalueSumNull(np.array(shapes))


def sf_2x2(x):
    """The largest singular value of a 2 x 2 matrix is (R + S) / sqrt(2), R and S Rayleigh."""
    return np.exp(-x) + np.sqrt(np.pi * x / 2) * np.exp(-x / 2) * special.erf(np.sqrt(x / 2))


@pytest.mark.parametrize("b", [1, 2, 7, 100])
def test_one_row_is_chi_square(b):
    x = np.array([0.5, b, 3 * b, 300, 1000.0])
    np.testing.assert_allclose(largest_eigenvalue(1, b).logsf(x), stats.chi2.logsf(x, b), atol=1e-6)


def test_two_by_two_has_its_closed_form_into_the_far_tail():
    x = np.array([0.0, 0.3, 2, 10, 30, 100, 1000])
    np.testing.assert_allclose(law((2, 2)).sf(x), sf_2x2(x), rtol=1e-5)
    assert law((2, 2)).mean == pytest.approx(2 + np.pi / 2)


@pytest.mark.parametrize("x", [1.0, 8.0, 25.0, 60.0, 400.0, 1000.0])
def test_a_sum_equals_direct_integration(x):
    def integrand(t):
        return stats.chi2.pdf(t, 3) * sf_2x2(x - t) * np.exp(x / 2)

    exact = integrate.quad(integrand, 0, x)[0] * np.exp(-x / 2) + stats.chi2.sf(x, 3)
    assert law((2, 2), (1, 2), (1, 1)).sf(x) == pytest.approx(exact, rel=1e-4, abs=0)


@pytest.mark.parametrize(
    ("a", "b", "count"), [(3, 3, 5), (2, 6, 3), (9, 4, 1), (20, 20, 1), (2, 2, 60)]
)
def test_the_law_agrees_with_simulation(a, b, count):
    runs = 3000
    c = np.random.default_rng(a).standard_normal((runs, count, a, b))
    draws = (np.linalg.svd(c, compute_uv=False)[..., 0] ** 2).sum(axis=1)
    null = law(*[(a, b)] * count)
    assert stats.kstest(null.sf(draws), "uniform").pvalue > 0.001
    assert abs(draws.mean() - null.mean) < 4 * null.std / np.sqrt(runs)
    assert draws.std() == pytest.approx(null.std, rel=0.07)


@pytest.mark.parametrize("shapes", [[(1, 1)] * 4, [(3, 4)] * 3, [(20, 20)]])
def test_isf_inverts_sf(shapes):
    null = pickle.loads(pickle.dumps(law(*shapes)))
    q = np.array([0.9, 0.05, 1e-3, 1e-12, 1e-100])
    np.testing.assert_allclose(null.sf(null.isf(q)), q, rtol=1e-3)
    assert (null.isf(1), null.isf(0), null.sf(1e9)) == (0, np.inf, 0)


def test_windows_in_which_nothing_varies_add_nothing():
    assert law((1, 1), (0, 3), (2, 1)).parameters == {"df": 3}


def test_too_large_an_order_states_the_limit():
    with pytest.raises(InputError, match="more than 65 functions"):
        law((70, 70))
