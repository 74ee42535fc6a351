"""Dates and units decide which rows are each other's lags."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pycimcc import InputError, ReliabilityWarning, granger_test
from pycimcc._base.columns import Column
from pycimcc._series.timeline import lay_out

N = 240


@pytest.fixture(scope="module")
def frame():
    a, e = np.random.default_rng(0).standard_normal((2, N))
    return pd.DataFrame({"a": a, "b": 0.6 * np.roll(a, 1) + e})


def run(data, **options):
    return granger_test("b ~ a", data=data, **options)


def same(result, expected):
    return (result.statistic, result.nobs) == (pytest.approx(expected.statistic), expected.nobs)


DAYS = pd.date_range("2020", periods=N)
INDEXES = {
    "days": DAYS,
    "working days": pd.bdate_range("2020", periods=N, tz="Asia/Tokyo"),
    "local days": pd.date_range("2020", periods=N, tz="Europe/London"),
    "hours": pd.date_range("2020-03-25", periods=N, freq="h", tz="Europe/Paris"),
    "months": pd.date_range("2000", periods=N, freq="MS"),
    "last working days": pd.date_range("2000", periods=N, freq=pd.offsets.BMonthEnd()),
    "quarters": pd.period_range("1950", periods=N, freq="Q"),
    "milliseconds": pd.date_range("2020", periods=N, freq="10ms"),
    "durations": pd.to_timedelta(np.arange(N), "s"),
    "text": DAYS.strftime("%Y-%m-%d"),
    "date objects": pd.Index(DAYS.date),
}


@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
def test_a_dated_index_orders_the_rows_and_shows_their_gaps(frame, index):
    dated = frame.set_axis(index)
    assert same(run(dated[::-1]), run(frame))
    holed, kept = frame.copy(), np.arange(N) % 17 != 9
    holed[~kept] = np.nan
    result = run(dated[kept].sample(frac=1, random_state=0), lags=2)
    assert same(result, run(holed, lags=2))
    assert "sorted" in result.diagnostics.notes[0]
    assert "14 gaps" in result.diagnostics.notes[1]


def test_dates_are_found_in_series_in_a_column_and_in_the_option(frame):
    expected, backwards = run(frame), frame.assign(day=DAYS)[::-1]
    series = backwards.set_index("day")
    assert same(granger_test(series["a"], series["b"]), expected)
    assert same(run(backwards), expected)
    assert same(run(pl.from_pandas(backwards)), expected)
    assert same(run(frame[::-1], time=np.arange(N)[::-1] / 4), expected)
    assert same(granger_test("b ~ a | .", data=backwards, time="day"), expected)
    assert run(backwards, time=False).pvalue > 1e-3


def test_repeated_dates_name_the_remedy(frame):
    twice = np.tile(DAYS[: N // 2], 2)
    with pytest.raises(InputError, match=r"repeats 2020-01-01.*groups="):
        run(frame, time=twice)
    with pytest.warns(ReliabilityWarning, match="repeat.*groups="):
        assert run(frame.set_axis(twice)).pvalue == run(frame).pvalue
    with pytest.raises(InputError, match="in the unit '0'"):
        run(frame.set_axis(twice), groups=np.arange(N) % 2)
    with pytest.warns(ReliabilityWarning, match="'day' repeat.*groups="):
        run(frame.assign(day=twice))


def test_uneven_times_are_warned_of(frame):
    times = np.random.default_rng(1).exponential(size=N).cumsum()
    with pytest.warns(ReliabilityWarning, match="unevenly spaced"):
        assert same(run(frame[::-1], time=times[::-1]), run(frame))


def test_a_panel_may_come_in_any_order(frame):
    panel = frame.assign(firm=np.repeat(list("pqrs"), N // 4), day=np.tile(DAYS[: N // 4], 4))
    expected = run(panel, groups="firm", lags=2, time=False)
    assert expected.nobs == N - 4 * 2
    assert expected.diagnostics.n_dropped == 0
    assert "firm" in expected.diagnostics.names("z")
    assert same(run(panel.sort_values("day"), groups="firm", lags=2, time=False), expected)
    shuffled = panel.sample(frac=1, random_state=0).set_index(["firm", "day"])
    assert same(run(shuffled, groups="firm", lags=2), expected)


def test_a_row_without_a_unit_is_a_gap(frame):
    firm = np.repeat([1.0, 2.0], N // 2)
    holed = frame.copy()
    holed.loc[50] = np.nan
    expected = run(holed, groups=firm)
    firm[50] = np.nan
    assert same(run(frame, groups=firm), expected)
    with pytest.raises(InputError, match="missing in 'groups'"):
        run(frame, groups=firm, missing="raise")


@pytest.mark.parametrize(
    ("time", "message"),
    [(True, "not True"), ("day", "no column"), ([1, 2], "lengths"), (["x", "y"] * 120, "dates")],
)
def test_bad_times(frame, time, message):
    with pytest.raises(InputError, match=message):
        run(frame, time=time)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.permutations(range(45)), st.integers(0, 5), st.integers(1, 3))
def test_a_lag_is_the_value_of_the_same_unit_so_many_steps_earlier(cells, absent, lag):
    cells = np.array(cells[absent:], float)
    time, unit = cells % 15, cells // 15
    timeline = lay_out(
        len(cells), Column("t", "numeric", time), Column("g", "numeric", unit), "drop"
    )
    ordered = cells[timeline.order]
    expected = [
        cell - lag if cell % 15 >= lag and set(cell - np.arange(lag + 1)) <= set(cells) else np.nan
        for cell in ordered
    ]
    np.testing.assert_array_equal(timeline.lag(ordered, lag), expected)
