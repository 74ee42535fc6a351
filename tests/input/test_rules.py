"""The input rules, end to end through every public test."""

import copy
import json
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest

import pycimcc
from pycimcc import DegenerateWarning, InputError

pytestmark = pytest.mark.filterwarnings(
    "ignore::pycimcc.ReliabilityWarning", "error::RuntimeWarning"
)

N = 300


@pytest.fixture(params=["mcc_test", "huang_test", "hellinger_test"])
def test(request):
    return getattr(pycimcc, request.param)


@pytest.fixture
def frame():
    """Whole numbers, which every numeric dtype holds exactly."""
    e, f, z = np.random.default_rng(3).normal(size=(3, N))
    return pd.DataFrame({"x": e + z / 3, "y": f + e / 5, "z": z}).mul(1000).round()


def same(result, reference, tolerance=1e-9):
    return tuple(result) == pytest.approx(tuple(reference), rel=tolerance, abs=0)


def frozen(series):
    array = np.repeat(series.to_numpy(), 2)[::2]
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "convert",
    [
        list,
        frozen,
        np.ma.array,
        pl.from_pandas,
        lambda v: v.to_numpy(np.int16),
        lambda v: v.astype("float32"),
        lambda v: v.astype("Int64"),
        lambda v: v.astype("float64[pyarrow]"),
        lambda v: pd.to_timedelta(v, unit="s"),
        lambda v: pd.to_datetime(v, unit="D"),
    ],
)
def test_types_give_the_result_of_clean_doubles(test, frame, convert):
    arguments = [convert(frame[name]) for name in "xyz"]
    before = copy.deepcopy(arguments)
    assert same(test(*arguments), test(*frame.to_numpy().T))
    assert all(list(a) == list(b) for a, b in zip(arguments, before, strict=True))


@pytest.mark.parametrize(("scale", "offset"), [(1e-15, 0), (1e12, 0), (1, 1e12)])
def test_units_and_offsets_change_nothing(test, frame, scale, offset):
    assert same(test("y ~ x | z", data=frame * scale + offset), test(*frame.to_numpy().T), 1e-6)


def test_missing_rows_are_dropped_and_counted(test, frame):
    gaps = frame.astype(object)
    gaps.loc[0, "x"], gaps.loc[1, "y"], gaps.loc[2, "z"], gaps.loc[3, "z"] = (
        None,
        pd.NA,
        pd.NaT,
        np.nan,
    )
    result = test("y ~ x | z", data=gaps)
    assert same(result, test("y ~ x | z", data=frame[4:]))
    assert "296 (4 dropped" in str(result.summary())
    with pytest.raises(InputError, match="missing"):
        test("y ~ x | z", data=gaps, missing="raise")


def test_redundant_z_is_dropped_and_noted(test, frame):
    result = test("y ~ x | .", data=frame.assign(flat=1, twin=frame.z, line=2 - frame.z / 7))
    assert same(result, test("y ~ x | z", data=frame))
    assert str(result.summary()).count("Dropped") == 3


def test_no_z_is_the_unconditional_test(test, frame):
    reference = test(frame.x, frame.y)
    assert reference.hypothesis == "x and y are independent"
    assert all(same(test(frame.x, frame.y, z), reference) for z in (frame[[]], np.ones(N)))


@pytest.mark.parametrize("test", ["mcc_test", "huang_test"], indirect=True)
def test_categories_however_they_are_held(test, frame):
    frame["code"] = np.where(frame.index == 0, 3, frame.index % 3)
    frame["text"] = frame.code.map({0: "a", 1: "b", 2: "c", 3: "once"})
    frame["factor"] = pd.Categorical(frame.text, ["a", "unused", "b", "c", "once"])
    for formula in ("y ~ x | z + {}", "y ~ {} | z"):
        results = [test(formula.format(g), data=frame) for g in ("C(code)", "text", "factor")]
        assert same(results[0], results[1]) and same(results[0], results[2])


@pytest.mark.parametrize(
    "formula",
    ["y ~ flat | z", "flat ~ x", "y ~ z | z", "I(3 - 2 * z) ~ x | z", "y ~ I(g ** 2) | C(g)"],
)
def test_nothing_left_to_test_gives_one(test, frame, formula):
    with pytest.warns(DegenerateWarning):
        result = test(formula, data=frame.assign(flat=2.5, g=frame.index % 4))
    assert result.pvalue == 1


def test_a_copy_of_x_gives_a_p_value_above_zero(test, frame):
    assert 0 < test(frame.x, frame.x, frame.z).pvalue < 1e-6


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([np.inf, *range(1, N)], "'w'.*infinite"),
        ([f"{i},5" for i in range(N)], "'w'.*'0,5'"),
        ([f"id{i}" for i in range(N)], "'w'.*identifier"),
        ([1, 2] + [None] * (N - 2), "Too few rows"),
    ],
)
def test_bad_columns_are_named(test, frame, values, message):
    with pytest.raises(InputError, match=message):
        test("y ~ x | w", data=frame.assign(w=values))


def test_results_with_odd_names_print_plot_and_travel(test, frame):
    frame.columns = [0, "<i>é & $_</i>", "share"]
    result = pickle.loads(pickle.dumps(test(*frame.columns, data=frame)))
    assert "<i>" not in result.summary().as_html()
    assert r"\& \$\_" in result.summary().as_latex()
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["z"] == ["share"]
    result.plot().canvas.draw()


@pytest.mark.parametrize("options", [{"p": 10**6}, {"spacing": 1e-9}])
def test_a_basis_or_grid_too_large_states_the_limit(frame, options):
    with pytest.raises(InputError, match=r"limit|at most"):
        pycimcc.huang_test("y ~ x | z", data=pd.concat([frame] * 4), **options)
