"""The input layer: types, the three ways of passing data, and what is refused."""

import datetime
import io
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from pycimcc import InputError
from pycimcc._input import (
    check_choice,
    check_fraction,
    check_integer,
    check_positive,
    read_sample,
    read_variables,
)

N = 60


@pytest.fixture
def frame():
    rng = np.random.default_rng(0)
    columns = {name: rng.normal(size=N) for name in ("x", "y", "age", "w")}
    return pd.DataFrame({**columns, "g": rng.integers(0, 3, N)})


def names(columns):
    return [column.name for column in columns]


def one(value):
    (column,), _, _ = read_variables(value, value)
    return column


@pytest.mark.parametrize(
    "value",
    [
        [1, None, 3],
        (1.0, float("nan"), Decimal(3)),
        [np.float32(1), pd.NA, np.int8(3)],
        np.array([1, pd.NaT, 3], dtype=object),
        np.array([1, np.nan, 3], dtype=">f4"),
        np.ma.array([1, 99, 3], mask=[0, 1, 0]),
        np.ma.masked_invalid([1, np.inf, 3]),
        pd.array([1, None, 3], dtype="Int16"),
        pd.Series([1, None, 3], dtype="Float32"),
        pd.Series([1, None, 3], dtype="uint8[pyarrow]"),
        pd.Series([1, np.nan, 3], dtype="Sparse[float]"),
        pd.Index([1, None, 3]),
        pl.Series([1, None, 3]),
        pl.Series([Decimal(1), None, Decimal(3)]),
        pa.array([1, None, 3]),
        pa.chunked_array([[1.0], [None, 3.0]]),
        [datetime.date(1970, 1, 2), None, datetime.date(1970, 1, 4)],
        np.array(["1970-01-02", "NaT", "1970-01-04"], dtype="datetime64[D]"),
        pd.Series(pd.to_datetime(["1970-01-02", None, "1970-01-04"], utc=True)).dt.tz_convert(
            "CET"
        ),
        pd.Series(["1970-01-02", None, "1970-01-04"], dtype="period[D]"),
        pd.Series([1, None, 3], dtype="int32[pyarrow]").astype("date32[pyarrow]"),
        pl.Series([1, None, 3]).cast(pl.Date),
        pd.to_timedelta([1, None, 3], unit="s"),
        [datetime.timedelta(seconds=1), None, datetime.timedelta(seconds=3)],
    ],
)
def test_numbers_of_every_type_keep_their_values_and_gaps(value):
    column = one(value)
    assert column.kind == "numeric"
    assert_array_equal(column.values, [1.0, np.nan, 3.0])
    assert column.values.dtype == np.float64


@pytest.mark.parametrize(
    "wrap", [list, pl.Series, pa.array, lambda v: pd.Series(v, dtype="boolean"), pd.Series]
)
def test_booleans_are_numbers(wrap):
    assert_array_equal(one(wrap([True, None, False])).values, [1, np.nan, 0])


LABELS = ["b", "a", None, "b"]


@pytest.mark.parametrize(
    "value",
    [
        np.array(LABELS, dtype=object),
        np.array(["\0b", "a\u00a0", "", "b "]),
        np.array([b"b", b"a", b"", b"b"]),
        LABELS,
        pd.Series(LABELS),
        pd.Series(LABELS, dtype="string[pyarrow]"),
        pd.Categorical(LABELS),
        pl.Series(LABELS),
        pl.Series(LABELS, dtype=pl.Categorical),
        pa.array(LABELS),
    ],
)
def test_text_becomes_sorted_categories(value):
    column = one(value)
    assert (column.kind, column.levels) == ("categorical", ("a", "b"))
    assert_array_equal(column.values, [1, 0, np.nan, 1])


ORDER = ["low", "unused", "mid", "high"]
GRADES = ["high", "low"] * 10 + ["mid"]
ORDERED = pd.Categorical(GRADES, ORDER, ordered=True)


@pytest.mark.parametrize(
    "value",
    [
        ORDERED,
        pl.Series(GRADES, dtype=pl.Enum(ORDER)),
        pd.Series(pd.arrays.ArrowExtensionArray(pa.array(ORDERED))),
    ],
)
def test_ordered_categories_keep_their_order_and_lose_unused_levels(value):
    (column,) = read_sample(value, range(21)).x
    assert (column.kind, column.levels) == ("ordered", ("low", "mid", "high"))
    assert_array_equal(column.values, [2, 0] * 10 + [1])


def test_integers_beyond_double_precision_keep_their_differences():
    column = one(2**62 + np.arange(5))
    assert_array_equal(column.values, range(5))
    assert column.name == f"x - {2**62}"
    (labels,), _, _ = read_variables("C(id)", "id", data={"id": 2**62 + np.arange(5)})
    assert len(labels.levels) == 5


def test_float_arrays_are_not_copied(frame):
    matrix = frame.to_numpy()
    sample = read_sample(matrix[:, 0], matrix[:, 1], matrix[:, 2:])
    assert all(np.shares_memory(c.values, matrix) for c in (*sample.x, *sample.y, *sample.z))


@pytest.mark.parametrize(
    "call",
    [
        lambda f: read_sample(f.x, f.y, f[["age", "w"]]),
        lambda f: read_sample(f.x, f.y, [f.age, f.w]),
        lambda f: read_sample(f.x, f.y, [f.age.to_numpy(), f.w.tolist()]),
        lambda f: read_sample(f.x.tolist(), f.y, f[["age", "w"]].to_numpy().tolist()),
        lambda f: read_sample(f.x, f.y, list(f[["age", "w"]].to_numpy())),
        lambda f: read_sample(f.x, f.y, {"age": f.age, "w": f.w}),
        lambda f: read_sample(one(f.x), one(f.y), [one(f.age), one(f.w)]),
        lambda f: read_sample("x", "y", ["age", "w"], data=f),
        lambda f: read_sample("x", "y", f.columns[2:4], data=f),
        lambda f: read_sample("x", "y", {"age", "w"}, data=f),
        lambda f: read_sample(f.x, "y", ["age", f.w], data=f),
        lambda f: read_sample(0, 1, [2, 3], data=f.to_numpy()),
        lambda f: read_sample(0, 1, np.array([2, 3]), data=pd.DataFrame(f.to_numpy())),
        lambda f: read_sample("`1` ~ `0` | `2` + `3`", data=pd.DataFrame(f.to_numpy())),
        lambda f: read_sample("y ~ x | age + w", f),
        lambda f: read_sample("y ~ x | age * w", data=f),
        lambda f: read_sample("y ~ x | .", data=f.drop(columns="g")),
        lambda f: read_sample("y ~ x | age + w", data=pl.from_pandas(f)),
        lambda f: read_sample("y ~ x | age + w", data=pa.Table.from_pandas(f)),
        lambda f: read_sample("y ~ x | age + w", data=f.to_records()),
        lambda f: read_sample("y ~ x | age + w", data=f.to_dict("list")),
    ],
)
def test_every_way_of_passing_data_gives_the_same_sample(frame, call):
    sample = call(frame)
    read = [column.values for column in (*sample.x, *sample.y, *sample.z)]
    assert_array_equal(np.transpose(read), frame[["x", "y", "age", "w"]])


def test_the_left_side_of_a_formula_is_y_and_sides_may_be_vectors(frame):
    sample = read_sample("y + w ~ x | age + C(g)", data=frame)
    assert (names(sample.x), names(sample.y), names(sample.z)) == (["x"], ["y", "w"], ["age", "g"])
    assert sample.z[1].levels == ("0", "1", "2")


def test_formulas_compute_elementwise_terms_and_keep_gaps(frame):
    frame = frame.rename(columns={"w": "w 2"})
    frame.loc[0, "age"] = np.nan
    sample = read_sample("np.exp(y) ~ I(x - 2 * `w 2`) | C(age > 0)", data=frame)
    assert_allclose(sample.y[0].values, np.exp(frame.y[1:]))
    assert_allclose(sample.x[0].values, (frame.x - 2 * frame["w 2"])[1:])
    assert_array_equal(sample.z[0].values, frame.age[1:] > 0)


@pytest.mark.parametrize(
    "name", ["my col", "âge €", "<b>&$x_1$", "a-b", "a.b", "a|b~c", "C(x)", "print(1/0)", "it's"]
)
def test_odd_names_are_looked_up_and_never_evaluated(frame, name):
    odd = frame.rename(columns={"g": name})
    for sample in (
        read_sample("x", "y", [name], data=odd),
        read_sample(f"y ~ x | `{name}`", data=odd),
        read_sample(f"y ~ x | C(`{name}`)", data=odd),
    ):
        assert names(sample.z) == [name]
        assert_array_equal(sample.z[0].values, frame.g)
    assert names(read_sample(name, "y", data=odd).x) == [name]


def test_a_formula_runs_no_code(frame, tmp_path):
    target = tmp_path / "written"
    with pytest.raises(InputError, match="not supported"):
        read_sample(f"y ~ x | open({str(target)!r}, 'w')", data=frame)
    assert not target.exists()


@pytest.mark.parametrize("z", [None, [], (), np.empty((N, 0)), pd.DataFrame(index=range(N)), {}])
def test_no_z(frame, z):
    assert read_sample(frame.x, frame.y, z).z == ()


def test_incomplete_rows_are_dropped_and_counted(frame):
    frame.loc[[1, 2], "x"] = np.nan
    frame.loc[[2, 3], "age"] = np.nan
    frame.loc[4, "w"] = np.nan
    sample = read_sample("y ~ x | age", data=frame)
    assert (sample.nobs, sample.n_dropped) == (N - 3, 3)
    assert_array_equal(sample.y[0].values, frame.y.drop([1, 2, 3]))
    with pytest.raises(InputError, match="'x': 2, 'age': 2"):
        read_sample("y ~ x | age", data=frame, missing="raise")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda f: read_sample(f.x, f.y[:-1].to_numpy()), "x has 60 rows and y has 59"),
        (lambda f: read_sample(f.x, f.y, f[["age", "w"]].to_numpy().T), "transposing"),
        (lambda f: read_sample(f.x, f.y.sort_values()), "indexes of x and y disagree"),
        (lambda f: read_sample("x", "y", f.w[::-1], data=f), "indexes of x and z disagree"),
        (lambda f: read_sample(f.x, f.y, {"a": f.w[::-1]}), r"x and z \(a\) disagree"),
        (lambda f: read_sample(f.x[:5], f.y[:5]), "at least 10 complete rows and has 5"),
        (lambda f: read_sample(f.x, f.y, f.w * np.nan), "missing in 'w': 60"),
        (lambda f: read_sample(f.x, f.y, 1 / f.g), "'g' holds infinite"),
        (lambda f: read_sample(f.x, f.y, f.w + 1j), "imaginary"),
        (lambda f: read_sample(f.x, f.y, np.zeros((N, 2, 2))), r"z has shape \(60, 2, 2\)"),
        (lambda f: read_sample(f.x, f.y, 3), "not int"),
        (lambda f: read_sample(f.x, f.y, pd.Series([[1]] * N)), "type list"),
        (lambda f: read_sample(f.x, f.y, [[1, 2]] * (N - 1) + [[1]]), "differ in length"),
        (lambda f: read_sample([], f.y), "x is empty"),
        (lambda f: read_sample(f.x), "y is missing"),
        (lambda f: read_sample("x", "y"), "data="),
        (lambda f: read_sample(f.x, f.y, ["age", "w"]), "data="),
        (lambda f: read_sample("y ~ x"), "data=frame"),
        (lambda f: read_sample("y ~ x", z="w", data=f), "pass only data"),
        (lambda f: read_sample("y ~ x", data="file.csv"), "read it first"),
        (lambda f: read_sample("y ~ x", data=pl.from_pandas(f).lazy()), "collect"),
        (lambda f: read_sample("y ~ x", data=f[["x", "y", "y"]]), "2 columns named 'y'"),
        (lambda f: read_sample("y ~ x | Agee", data=f), "Did you mean 'age'"),
        (lambda f: read_sample("y ~ x | C(w)", data=f), "'w'.*identifier"),
        (lambda f: read_sample("y ~ x | w | g", data=f), "at most one"),
        (lambda f: read_sample("y ~ x |", data=f), "Cannot read the formula"),
        (lambda f: read_sample("y ~ x | C(g", data=f), "Cannot read the formula"),
        (lambda f: read_sample("y ~ x | my col", data=f), "backticks"),
        (lambda f: read_sample("y ~ x | age-w", data=f), "minus sign"),
        (lambda f: read_sample("y ~ x | C(g) + age-w + I(w)", data=f), "minus sign"),
        (lambda f: read_sample("y ~ x | age:w", data=f), "ambiguous"),
        (lambda f: read_sample("y ~ x | w + 1", data=f.assign(**{"1": f.g})), "backticks"),
        (lambda f: read_sample("y ~ x | np.log(w)", data=f), "undefined"),
        (lambda f: read_sample("y ~ x", data=f, missing="dorp"), "Did you mean 'drop'"),
    ],
)
def test_bad_input_names_its_cause(frame, call, message):
    with pytest.raises(InputError, match=message):
        call(frame)


def test_too_many_categories_state_the_limit():
    codes = np.arange(6000)
    with pytest.raises(InputError, match="limit is 1,000"):
        read_sample(codes, codes, pd.Categorical(codes % 1500))


@pytest.mark.parametrize(
    ("template", "shown"),
    [
        ("{},5", "0,5"),
        ("1 20{}", "1 200"),
        ("1\u202f20{}", "200"),
        (" {}.2", "0.2"),
        ("${}.50", r"\$0.50"),
        ("{}%", "0%"),
        ("\u2212{}", "0"),
        ("{}.5 kg", "0.5 kg"),
        ("19{:02}-01-05", "dates"),
        ("05/01/19{:02}", "dates"),
    ],
)
def test_numbers_held_as_text_are_refused_unless_declared(frame, template, shown):
    frame["price"] = [template.format(i % 20) for i in range(N)]
    with pytest.raises(InputError, match=f"'price'.*{shown}"):
        read_sample("y ~ x | price", data=frame)
    assert len(read_sample("y ~ x | C(price)", data=frame).z[0].levels) == 20
    assert len(read_sample(frame.x, frame.y, frame.price.astype("category")).z[0].levels) == 20


@pytest.mark.parametrize("values", [[1.5, 2.5, "n/a"], ["1.5", "2.5", "n/a"], ["1", "n/a"]])
def test_a_stray_word_among_numbers_is_named(values):
    with pytest.raises(InputError, match="'n/a'"):
        one(values * 10)


@pytest.mark.parametrize("labels", [["18-25", "26-40"], ["10 mg", "20 mg"], ["A1", "B2", "3"]])
def test_labels_with_digits_are_categories(labels):
    assert one(labels * 10).levels == tuple(sorted(labels))


@pytest.mark.parametrize(
    ("save", "message"),
    [
        (lambda f: f.to_csv(sep=";", index=False), "wrong separator"),
        (lambda f: "Survey,,,,\n" + f.to_csv(index=False), "above its header"),
        (lambda f: f.to_csv(index=False, decimal=","), "numbers as text"),
        (lambda f: f.to_csv(index=False).replace(",", ", ", 4), "Did you mean ' y'"),
        (lambda f: f.to_csv(index=False) + "Total,,,,\n", "'Total'"),
    ],
)
def test_untidy_files_are_explained(frame, save, message):
    with pytest.raises(InputError, match=message):
        read_sample("y ~ x | age", data=pd.read_csv(io.StringIO(save(frame))))


def test_redundant_columns_of_z_are_dropped_and_noted(frame):
    z = frame[["age", "w"]].assign(
        flat=7.0,
        copy=frame.age,
        total=3 * frame.age - frame.w + 5,
        score=frame.g**2,
        group=frame.g.map({0: "a", 1: "b", 2: "c"}),
        again=frame.g.map({0: "z", 1: "y", 2: "x"}),
        single="only",
    )
    sample = read_sample(frame.x, frame.y, z)
    assert names(sample.z) == ["age", "w", "group"]
    assert len(sample.notes) == 6
    assert "Dropped 'total' from Z: it is a linear function of 'age', 'w'." in sample.notes


def test_labels_that_differ_only_in_case_are_noted(frame):
    sample = read_sample(frame.x, frame.y, ["North", "north", "South"] * 20)
    assert sample.notes == ("In 'z', 'North' and 'north' count as different categories.",)


def test_a_shared_outlier_is_not_collinearity(frame):
    frame.loc[0, ["age", "w"]] = 1e17
    assert names(read_sample("y ~ x | age + w", data=frame).z) == ["age", "w"]


@given(
    seed=st.integers(0, 2**32 - 1),
    n=st.sampled_from([20, 700]),
    exponents=st.lists(st.integers(-12, 12), min_size=4, max_size=4),
    offset=st.sampled_from([0.0, 1e3, 1e6]),
)
def test_what_is_dropped_depends_on_neither_units_nor_row_order(seed, n, exponents, offset):
    rng = np.random.default_rng(seed)
    a, b, noise = rng.normal(size=(3, n))
    z = (np.column_stack([a, b, a - 2 * b, a + 1e-6 * noise]) + offset) * 10.0 ** np.array(
        exponents
    )
    assert names(read_sample(a, b, rng.permutation(z)).z) == ["z1", "z2", "z4"]


@given(st.lists(st.text(max_size=6) | st.none() | st.floats() | st.integers(), min_size=1))
def test_any_list_is_read_or_refused_clearly(values):
    try:
        column = one(values)
    except InputError as error:
        assert "'x'" in str(error) or "data=" in str(error)
    else:
        assert len(column.values) == len(values)
        assert not np.isinf(column.values).any()


@given(st.text("xyw gC()~|+:*.`01-'[{,", max_size=12))
def test_any_formula_is_read_or_refused_clearly(text):
    data = {name: np.arange(20.0) % k for k, name in enumerate("xywg", start=3)}
    try:
        sample = read_sample(f"y ~ {text}", data=data)
    except InputError as error:
        assert str(error)
    else:
        assert names(sample.y) == ["y"]


def test_columns_of_one_name_stay_apart(frame):
    sample = read_sample(frame.x, frame.y, [frame.w, frame.age.rename("w")])
    assert names(sample.z) == ["w", "w (2)"]


def test_option_checks():
    assert check_choice("null", "exact", ["exact", None]) == "exact"
    assert check_choice("adjust", np.True_, [True, False])
    assert (check_integer("p", 2.0), check_positive("h", np.int8(1))) == (2, 1.0)
    for bad in (True, 2.5, "2", np.nan, 0, 11):
        with pytest.raises(InputError, match="p must be"):
            check_integer("p", bad, maximum=10)
    for bad in (0, np.inf, None):
        with pytest.raises(InputError, match="above 0"):
            check_positive("h", bad)
    with pytest.raises(InputError, match="between 0 and 1"):
        check_fraction("alpha", 5)
    with pytest.raises(InputError, match="one of 'exact'"):
        check_choice("null", np.array([1, 2]), ["exact"])


def test_untidy_declared_levels_are_kept_with_notes():
    region = pd.Categorical(["north", "north ", "", "south"] * 5)
    sample = read_sample(range(20), range(20), region)
    assert len(sample.z[0].levels) == 4
    assert "'north' and 'north '" in sample.notes[0]
    assert "empty label" in sample.notes[1]
