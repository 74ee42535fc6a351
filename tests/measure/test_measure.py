"""maximal_correlation: its limits, its band and its points."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from pycimcc import InputError, ReliabilityWarning, huang_test, maximal_correlation

pytestmark = pytest.mark.filterwarnings("ignore::pycimcc.ReliabilityWarning")


def gaussian(seed, n, rho, slope=1.0):
    e, f, z = np.random.default_rng(seed).standard_normal((3, n))
    return slope * z + e, slope * z + rho * e + np.sqrt(1 - rho**2) * f, z


@pytest.mark.parametrize("adjust", [True, False])
@pytest.mark.parametrize("rho", [-0.7, 0.3])
def test_gaussian_data_converge_to_the_absolute_partial_correlation(adjust, rho):
    errors = []
    for n in (1000, 200_000):
        result = maximal_correlation(*gaussian(0, n, rho), at=[-0.8, -0.3, 0.3, 0.8], adjust=adjust)
        errors.append(np.sqrt(np.mean((result.rho - abs(rho)) ** 2)))
    assert errors[1] < min(errors[0], 3 / np.sqrt(result.local["n_eff"].min()))


def test_two_cells_give_the_arcsine_law():
    options = {"adjust": False, "basis": "histogram", "p": 2, "q": 2}
    result = maximal_correlation(*gaussian(1, 50_000, 0.6, slope=0)[:2], **options)
    assert result.rho[0] == pytest.approx(2 / np.pi * np.arcsin(0.6), abs=4 / np.sqrt(50_000))


def test_the_coefficients_of_a_table_are_those_of_correspondence_analysis():
    rng = np.random.default_rng(2)
    x = rng.integers(0, 4, 500)
    y = (x + rng.integers(0, 2, 500)) % 3
    table = pd.crosstab(x, y).to_numpy()
    expected = np.linalg.svd(table / np.sqrt(np.outer(table.sum(1), table.sum(0))))[1][1:]
    result = maximal_correlation(x, y, adjust=False, basis="categories")
    np.testing.assert_allclose(result.coefficients[0], expected)
    assert result.combined[0] == pytest.approx(1 - np.exp(-expected @ expected))


def test_unadjusted_it_is_the_estimate_inside_huangs_test():
    sample, options = (
        gaussian(3, 500, 0.4),
        {"p": 3, "q": 2, "basis": "histogram", "bandwidth": 0.1},
    )
    measure = maximal_correlation(*sample, at=[0, 1], adjust=False, **options)
    np.testing.assert_allclose(
        measure.rho, huang_test(*sample, points=[0, 1], **options).local["rho"]
    )


def test_the_adjustment_removes_strong_confounding():
    sample = gaussian(4, 2000, 0.0, slope=10)
    assert maximal_correlation(*sample).rho.mean() < 2 / np.sqrt(400)
    with pytest.warns(ReliabilityWarning, match="drift together"):
        assert maximal_correlation(*sample, adjust=False).rho.mean() > 0.5


@pytest.mark.parametrize(("adjust", "slope"), [(True, 10), (False, 0)])
@pytest.mark.parametrize("rho", [0.0, 0.5])
def test_the_band_covers(adjust, slope, rho):
    runs, covered = 60, []
    for seed in range(runs):
        band = maximal_correlation(*gaussian(seed, 1000, rho, slope), at=[-0.6, 0.6], adjust=adjust)
        covered += list((band.lower <= rho) & (rho <= band.upper))
        assert (band.upper - band.lower).min() < 0.4
    assert np.mean(covered) > 0.95 - 3 * np.sqrt(0.05 * 0.95 / len(covered))


def test_the_defaults_raise_no_doubt_on_ordinary_data():
    assert maximal_correlation(*gaussian(8, 200, 0.3)).diagnostics.doubts == ()


def test_with_one_function_a_side_the_band_is_fishers():
    x, y = np.random.default_rng(5).random((2, 4000))
    y = (x + y) / 2
    result = maximal_correlation(
        x, y, adjust=False, p=2, q=2, transform="none", confidence_level=0.9
    )
    fisher = stats.pearsonr(x, y).confidence_interval(0.9)
    assert (result.lower[0], result.upper[0]) == pytest.approx(tuple(fisher), abs=1e-4)


@given(
    seed=st.integers(0, 10_000), n=st.integers(30, 200), rho=st.floats(-1, 1), adjust=st.booleans()
)
def test_symmetry_and_range(seed, n, rho, adjust):
    x, y, z = gaussian(seed, n, rho)
    result, swapped = (maximal_correlation(a, b, z, adjust=adjust) for a, b in ((x, y), (y, x)))
    np.testing.assert_allclose(swapped.rho, result.rho, atol=1e-5)
    ordered = np.array([0 * result.rho, result.lower, result.rho, result.upper, 1 + 0 * result.rho])
    assert (np.diff(ordered, axis=0) >= 0).all()
    assert ((result.combined >= 0) & (result.combined < 1)).all()


def test_unadjusted_it_is_invariant_under_monotone_maps():
    x, y, z = gaussian(6, 500, 0.5)
    result = maximal_correlation(x, y, z, adjust=False)
    mapped = maximal_correlation(-np.exp(x), y**3, np.exp(z), adjust=False)
    np.testing.assert_allclose(mapped.rho, result.rho)


@pytest.fixture(scope="module")
def frame():
    e, f, z = gaussian(7, 3000, 0.0, slope=0)
    group = np.array(["a", "b"] * 1500)
    return pd.DataFrame({"x": e, "y": f + 2 * e * (group == "b"), "z": z, "g": group})


@pytest.mark.parametrize("adjust", [True, False])
@pytest.mark.parametrize(
    "at",
    [
        [[0.5, "a"], [0.5, "b"]],
        {"g": ["a", "b"], "z": 0.5},
        pd.DataFrame({"z": 0.5, "g": ["a", "b"]}),
    ],
)
def test_points_come_back_in_the_callers_units(frame, adjust, at):
    result = maximal_correlation("y ~ x | z + g", data=frame, at=at, adjust=adjust)
    assert result.local[["z", "g"]].to_numpy().tolist() == [[0.5, "a"], [0.5, "b"]]
    assert result.rho == pytest.approx([0, 2 / np.sqrt(5)], abs=0.25)


def test_columns_left_out_are_averaged_over_only_when_adjusted(frame):
    default = maximal_correlation("y ~ x | z + g", data=frame).local
    assert default["along"].value_counts().to_dict() == {"z": 19, "g": 2}
    by_group = maximal_correlation("y ~ x | z + g", data=frame, at={"g": ["a", "b"]})
    np.testing.assert_allclose(by_group.rho, default["rho"][-2:])
    with pytest.raises(InputError, match="no value for the continuous column 'z'"):
        maximal_correlation("y ~ x | z + g", data=frame, at={"g": "a"}, adjust=False)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"p": 3}, "adjust=False"),
        ({"adjust": "no"}, "adjust must be one of"),
        ({"confidence_level": 95}, "between 0 and 1"),
        ({"at": {"g": "c"}}, "not a category of 'g'"),
        ({"at": {"z": "high"}}, "needs numbers"),
        ({"at": {"z": [0, 1, 2], "g": ["a", "b"]}}, "as many values"),
        ({"at": {"z": np.zeros(6000)}}, "limit is 5,000"),
    ],
)
def test_bad_options_name_the_cause(frame, options, message):
    with pytest.raises(InputError, match=message):
        maximal_correlation("y ~ x | z + g", data=frame, **options)


def test_a_window_of_a_dozen_rows_claims_nothing():
    x, y = np.random.default_rng(0).standard_normal((2, 40 * 13))
    result = maximal_correlation(x, y, pd.Categorical(np.repeat(range(40), 13)))
    assert not result.lower.any()
    assert np.isnan(result.plot().axes[0].lines[0].get_ydata()).all()
