"""The regression on Z, against independent computations."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse, stats
from scipy.interpolate import BSpline

from pycimcc._mcc.normal_scores import normal_scores
from pycimcc._regression.axis import NumericAxis, knot_levels
from pycimcc._regression.cliff import find_cliff
from pycimcc._regression.ranks import on_grid, quantiles
from pycimcc._regression.span import Span, dense
from pycimcc._regression.steps import best_corner, best_staircase


@given(seed=st.integers(0, 10**6), n=st.sampled_from([40, 9000]), thin=st.booleans())
def test_a_growing_span_is_least_squares(seed, n, thin):
    rng = np.random.default_rng(seed)
    first, second, values = rng.standard_normal((3, 4, n))
    second[0] = first[0] - first[1]
    third = first[:2] + 0.01 * rng.standard_normal((2, n))
    span = Span.of(first).extend(sparse.csc_array(second) if thin else second).extend(third)
    design = np.concatenate([first, second, third]).T
    expected = values - (design @ np.linalg.lstsq(design, values.T, rcond=1e-10)[0]).T
    span.remove_from(values)
    assert span.rank == 9
    np.testing.assert_allclose(values, expected, atol=1e-9)
    assert span.leverage.mean() == pytest.approx(9 / n)


def linear_fit(z, target):
    span = Span.of(np.vstack([np.ones(len(target)), z]))
    return span, span.regress(target)[0].residual


@given(seed=st.integers(0, 10**6), digits=st.sampled_from([1, 8]))
def test_the_first_step_of_a_staircase_is_the_least_squares_split(seed, digits):
    rng = np.random.default_rng(seed)
    z, target = rng.standard_normal((2, 40)).round(digits), rng.standard_normal(40)
    span, residual = linear_fit(z, target)

    def left(step):
        design = np.vstack([np.ones(40), z, step]).T
        return np.square(target - design @ np.linalg.lstsq(design, target, rcond=None)[0]).sum()

    found = best_staircase(residual, span.basis(slice(None)), [NumericAxis(c) for c in z])
    least = min(left(column > cut) for column in z for cut in np.unique(column)[:-1])
    assert left(found.term[0]) == pytest.approx(least, rel=1e-5)


@pytest.mark.parametrize("signs", [(1, 1), (1, -1), (-1, 1), (-1, -1)])
def test_a_corner_is_placed_exactly(signs):
    rng = np.random.default_rng(0)
    z = rng.standard_normal((2, 300))
    corner = 1.0 * (signs[0] * z[0] > 0.4) * (signs[1] * z[1] > -0.3)
    span, residual = linear_fit(z, corner + 0.1 * rng.standard_normal(300))
    found = best_corner(residual, span.basis(slice(None)), *map(NumericAxis, z))
    assert found.worth > 0
    np.testing.assert_allclose(span.extend(found.term).regress(corner)[0].residual, 0, atol=1e-9)


def test_a_few_rare_events_are_not_fenced_in_by_steps():
    z = np.random.default_rng(0).standard_normal((2, 100))
    span, residual = linear_fit(z, 1.0 * (z[0] >= np.sort(z[0])[-2]))
    assert best_staircase(residual, span.basis(slice(None)), [NumericAxis(c) for c in z]).worth < 0


def test_a_cliff_follows_a_slanted_edge():
    rng = np.random.default_rng(0)
    z = rng.standard_normal((2, 1000))
    edge = 1.0 * (z[0] - 2 * z[1] > 0.5)
    target = edge + 0.2 * rng.standard_normal(1000)
    span, residual = linear_fit(z, target)
    fitted = stats.zscore(target - residual)
    cliff = find_cliff(target, fitted, (span, span), span.basis(slice(None)), 0.0)
    assert cliff.regress(edge)[0].residual.var() < 0.02 * edge.var()


def test_leverages_and_sums_of_squares_match_the_hat_matrix():
    rng = np.random.default_rng(0)
    design, y = rng.standard_normal((6, 50)), rng.standard_normal(50)
    span = Span.of(design[:3]).extend(design[3:])
    np.testing.assert_allclose(span.leverage, np.diag(design.T @ np.linalg.pinv(design.T)))
    without, within = (np.linalg.lstsq(d.T, y, rcond=None)[1][0] for d in (design[:-1], design))
    assert span.squared_t(span.coefficients(y[None])[0], 1)[0] == pytest.approx(without - within)


@pytest.mark.parametrize("law", ["standard_normal", "random", "standard_exponential"])
def test_long_columns_get_the_same_quantiles_splines_and_scores(law):
    values = getattr(np.random.default_rng(1), law)(30_000)
    levels = np.linspace(0, 1, 21)
    found = quantiles(on_grid(values).ordered, levels)
    np.testing.assert_allclose(found, np.quantile(values, levels), atol=values.std() / 2000)

    axis = NumericAxis(values)
    knots = np.pad(quantiles(axis.ordered, knot_levels(5)), 3, "edge")
    expected = BSpline(knots, np.eye(8), 3)(axis.values).T
    np.testing.assert_allclose(dense(axis.splines(5)), expected, atol=1e-9)

    exact = stats.norm.ppf((stats.rankdata(values) - 0.5) / len(values))
    assert np.sqrt(np.mean((normal_scores(values).values - exact) ** 2)) < 0.05


def test_tied_columns_are_sorted_exactly():
    assert on_grid(np.round(np.random.default_rng(2).standard_normal(30_000), 1)) is None
