"""The numerical parts of the adjusted test, each against an independent computation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, sparse, stats
from scipy.interpolate import BSpline

from pycimcc._adjusted.axis import NumericAxis, knot_levels
from pycimcc._adjusted.cache import WorkCache
from pycimcc._adjusted.calibration import log_pvalues
from pycimcc._adjusted.cliff import find_cliff
from pycimcc._adjusted.combination import LandauNull, combine
from pycimcc._adjusted.components import Moments, gather
from pycimcc._adjusted.global_window import global_parts
from pycimcc._adjusted.local_windows import local_parts, window_products
from pycimcc._adjusted.marginal import normal_scores
from pycimcc._adjusted.pair import adjust_for_z
from pycimcc._adjusted.ranks import on_grid, quantiles
from pycimcc._adjusted.span import Span, dense
from pycimcc._adjusted.steps import best_corner, best_staircase
from pycimcc._input import read_sample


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


@pytest.mark.parametrize("categorical", [False, True])
def test_moments_match_a_direct_sum_over_the_rows(categorical):
    rng = np.random.default_rng(3)
    n = 2500
    z = rng.standard_normal((n, 2))
    x = rng.choice(list("abc"), n) if categorical else z[:, 0] + rng.standard_normal(n)
    _, x, y, z, _ = adjust_for_z(read_sample(x, rng.standard_normal(n), z))
    components, moments = gather([*global_parts(x, y), *local_parts(x, y, z)], n)
    assert moments.weight.sum() == pytest.approx(1)
    checked = 0
    for g, component in enumerate(components):
        if len(component.axes) == 2:
            continue
        rows = window_products(x, y, component.kind)
        if component.axes:
            (j,) = component.axes
            first = int(component.waves <= 2)
            factors = z.waves[j, first : component.waves + 1][:, z.axes[j].cells]
        else:
            rows, factors = x.block(component.x), y.block(component.y)
        p = np.array([row * factor for row in rows for factor in factors])
        eigenvalues = np.linalg.eigvalsh(p @ p.T)
        expected = [np.sum(p.sum(1) ** 2), *(np.sum(eigenvalues**k) for k in (1, 2, 3))]
        expected.append(np.sum((p**2).sum(0) ** 2) * (len(p) > 1))
        np.testing.assert_allclose(np.array(moments)[:5, g], expected, rtol=1e-8)
        checked += 1
    assert checked >= 12


@pytest.mark.parametrize("square", [0.5, 30.0, 1200.0, 1500.0, 1e5])
def test_equal_eigenvalues_give_the_chi_square_tail(square):
    moments = Moments(*np.array([[square], [4], [4], [4], [0], [4], [1], [1]], dtype=float))
    closed_form = np.log1p(square / 2) - square / 2
    assert log_pvalues(moments, np.ones(1))[0] == pytest.approx(closed_form, rel=1e-6)


@pytest.mark.parametrize("x", [-2.0, 0.0, 3.0, 50.0])
def test_the_landau_tail_matches_its_characteristic_function(x):
    def integrand(t):
        return np.exp(-np.pi * t / 2) * np.sin(t * (x + np.log(t))) / t

    tail = 0.5 - integrate.quad(integrand, 0, 20, limit=2000)[0] / np.pi
    assert LandauNull().sf(np.arcsinh(x + 3)) == pytest.approx(tail, rel=1e-4)


@given(st.floats(1e-300, 0.999))
def test_one_component_keeps_its_pvalue(pvalue):
    law = LandauNull()
    assert law.sf(combine(np.log([pvalue]), np.ones(1))) == pytest.approx(pvalue, rel=1e-6)
    assert law.sf(law.isf(pvalue)) == pytest.approx(pvalue, rel=1e-6)


def test_independent_components_combine_to_a_uniform_pvalue():
    rng = np.random.default_rng(4)
    weights, law = np.array([0.5, 0.2, 0.1, 0.1, 0.05, 0.05]), LandauNull()
    statistics = np.array([combine(np.log(rng.random(6)), weights) for _ in range(5000)])
    assert stats.kstest(law.sf(statistics), "uniform").pvalue > 1e-3
    assert statistics.mean() == pytest.approx(law.mean, abs=4 * law.std / np.sqrt(5000))


def test_the_cache_drops_the_least_recently_used():
    cache, made = WorkCache(max_bytes=200), []
    for key in "abacab":
        cache.get(key, lambda key=key: made.append(key) or np.zeros(10))
    assert made == list("abcb")
    assert cache.nbytes == 160


def test_the_shapes_of_censored_times_do_not_follow_z():
    rng, bins = np.random.default_rng(0), 40
    z = rng.standard_normal((40_000, 2))
    scale = np.exp(z.mean(1))
    x, y = np.minimum(rng.exponential(scale), 3), np.minimum(scale * rng.weibull(2, len(z)), 2.5)
    pair = adjust_for_z(read_sample(x, y, z, data=None, missing="drop", min_rows=20))
    for fit in pair.x, pair.y:
        means = fit.scores[:4, scale.argsort()].reshape(4, bins, -1).mean(2)
        assert (len(z) * (means**2).mean(1) < stats.chi2.isf(1e-5, bins)).all()
