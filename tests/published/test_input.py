"""What awkward input gets from huang_test, hellinger_test and maximal_correlation."""

import json
import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest

from pycimcc import DegenerateWarning, InputError, hellinger_test, huang_test, maximal_correlation

pytestmark = [
    pytest.mark.filterwarnings("error::RuntimeWarning"),
    pytest.mark.filterwarnings("ignore::pycimcc.ReliabilityWarning"),
]

CALLS = {
    "huang": huang_test,
    "huang, normal scale": partial(huang_test, transform="normal", basis="spline", p=3, q=3),
    "huang, bootstrap": partial(huang_test, null="bootstrap", n_resamples=19, rng=0),
    "hellinger": hellinger_test,
    "hellinger, bootstrap": partial(hellinger_test, null="bootstrap", n_resamples=3, rng=0),
    "measure": maximal_correlation,
    "measure, published": partial(maximal_correlation, adjust=False),
}


@pytest.fixture(params=CALLS)
def call(request):
    return CALLS[request.param]


@pytest.fixture(scope="module")
def frame():
    rng = np.random.default_rng(0)
    e, f, z, w = rng.standard_normal((4, 240))
    group = rng.choice(["north", "south", "<east>"], 240)
    return pd.DataFrame(
        {
            "x": e,
            "y": e + f,
            "z": z,
            "w": w,
            "group": group,
            "by_group": pd.Series(group).map({"north": 1.5, "south": -2.0, "<east>": 0.0}),
            "linear": 3 * z - 2 * w + 1,
            "one": 1.0,
            "flag": f > 1,
            "count": rng.poisson(np.exp(e / 2)),
            "grade": pd.cut(w, [-9, -1, 0, 9], labels=["low", "mid", "high"]),
            "day": pd.Timestamp("2020-01-01") + pd.to_timedelta(np.arange(240), "D"),
        }
    )


def numbers(result):
    return [getattr(result, "statistic", 0.0), *result.local["rho"]]


@pytest.mark.parametrize(("unit", "offset"), [(1e-12, 0), (1e12, 0), (1, 1e6)])
def test_units_and_offsets_do_not_matter(call, frame, unit, offset):
    moved = frame[["x", "y", "z"]] * unit + offset
    expected = numbers(call("y ~ x | z", data=frame))
    assert numbers(call("y ~ x | z", data=moved)) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("x", "z"),
    [
        ("one", ["z"]),
        ("one", []),
        ("z", ["z"]),
        ("linear", ["z", "w"]),
        ("by_group", ["z", "group"]),
        ("group", ["group"]),
    ],
)
def test_nothing_left_to_test(call, frame, x, z):
    with pytest.warns(DegenerateWarning, match="Nothing is left"):
        result = call(x, "y", z, data=frame)
    assert (getattr(result, "pvalue", 1), result.effect_size) == (1, 0)
    assert "Nothing is left" in result.summary().as_text()


@pytest.mark.parametrize(
    ("x", "y", "z"),
    [
        ("x", "y", []),
        (["x", "w"], ["y", "flag"], ["z"]),
        ("group", "count", ["day"]),
        ("grade", "flag", ["z", "group"]),
        ("x", "y", ["z", "w", "one", "linear"]),
        ("x", "y", ["grade", "flag"]),
        ("x", "x", ["z"]),
    ],
)
def test_every_kind_of_column_gives_a_complete_result(call, frame, x, y, z):
    before = frame.copy()
    result = pickle.loads(pickle.dumps(call(x, y, z, data=frame)))
    stored = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert 0 < stored.get("pvalue", 1) <= 1
    assert result.local["rho"].between(0, 1).all()
    assert "<east>" not in result.summary().as_html()
    pd.testing.assert_frame_equal(frame, before)


def test_incomplete_rows_are_dropped_or_refused(call, frame):
    holed = frame.assign(x=frame["x"].mask(frame.index < 10))
    result = call("y ~ x | z", data=holed)
    assert numbers(result) == numbers(call("y ~ x | z", data=frame[10:]))
    assert (result.nobs, result.diagnostics.n_dropped) == (230, 10)
    with pytest.raises(InputError, match="missing"):
        call("y ~ x | z", data=holed, missing="raise")


@pytest.mark.parametrize("test", [huang_test, hellinger_test])
def test_a_column_of_x_that_z_fixes_is_dropped(test, frame):
    result = test([frame["x"], np.exp(frame["z"])], frame["y"], frame["z"])
    assert result.pvalue == test("x", "y", "z", data=frame).pvalue
    assert "a function of 'z'" in result.diagnostics.notes[0]


@pytest.mark.filterwarnings("ignore::pycimcc.DegenerateWarning")
@pytest.mark.parametrize(("n", "d"), [(10, 1), (10, 3), (60, 20)])
def test_few_rows_or_many_columns_give_no_nan(call, n, d):
    x, y, *z = np.random.default_rng(1).standard_normal((2 + d, n))
    if call is maximal_correlation and n == 10:
        with pytest.raises(InputError, match="Too few rows"):  # None are left after adjusting.
            call(x, y, z)
        return
    result = call(x, y, z)
    assert np.isfinite([*numbers(result), result.effect_size]).all()


@pytest.mark.parametrize("name", ["huang", "hellinger", "measure", "measure, published"])
@pytest.mark.parametrize("z", [["z"], ["day", "group"]])
def test_plots_draw_rho(name, frame, z):
    figure = CALLS[name]("x", "y", z, data=frame).plot()
    assert any(
        axes.lines and "rho" in axes.get_ylabel() + axes.get_xlabel() for axes in figure.axes
    )
