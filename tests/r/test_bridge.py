"""pycimcc.r against a real R."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pycimcc
from pycimcc.r import compare, from_r, to_htest

pytestmark = pytest.mark.usefixtures("r")
PCOR = "ggm::pcor.test"


@pytest.fixture
def xyz():
    e, f, z = np.random.default_rng(0).standard_normal((3, 200))
    return z + e, z + 0.2 * e + f, z


def test_from_r_keeps_every_type_and_its_na(r):
    frame = from_r(
        r("""data.frame(
          whole = c(1L, NA, 3L), real = c(0.5, NA, NaN), flag = c(TRUE, NA, FALSE),
          text = c("NA", NA, "\\u00e9"), group = factor(c("b", NA, "a"), c("b", "a")),
          grade = ordered(c("lo", NA, "hi"), c("lo", "hi")),
          day = as.Date(c("2020-02-29", NA, "1960-01-01")),
          time = as.POSIXct(c("2020-01-01 12:00:01", NA, "2020-01-02 00:00:00"), tz = "UTC")
        )""")
    )
    expected = {
        "whole": [1, np.nan, 3],
        "real": [0.5, np.nan, np.nan],
        "flag": [1, np.nan, 0],
        "text": ["NA", None, "é"],
        "group": pd.Categorical(["b", None, "a"], ["b", "a"]),
        "grade": pd.Categorical(["lo", None, "hi"], ["lo", "hi"], ordered=True),
        "day": np.array(["2020-02-29", "NaT", "1960-01-01"], "datetime64[us]"),
        "time": np.array(["2020-01-01T12:00:01", "NaT", "2020-01-02"], "datetime64[us]"),
    }
    pd.testing.assert_frame_equal(frame, pd.DataFrame(expected))


def test_from_r_takes_matrices_vectors_and_empty_frames(r):
    assert from_r(r("cbind(a = 1:2, b = c(NA, 4L))")).sum().to_dict() == {"a": 3, "b": 4}
    assert from_r(r("airquality$Ozone"))["value"].isna().sum() == 37
    assert from_r(r("iris[0, ]")).shape == (0, 5)


def test_what_cannot_be_converted_is_refused(r, xyz):
    with pytest.raises(pycimcc.InputError, match="class 'lm'"):
        from_r(r("lm(mpg ~ wt, mtcars)"))
    with pytest.raises(pycimcc.InputError, match="lengths differ"):
        from_r(r("list(a = 1:3, b = 1:4)"))
    with pytest.raises(pycimcc.InputError, match="needs no conversion"):
        from_r(pd.DataFrame({"a": [1]}))
    with pytest.raises(pycimcc.InputError, match="one test"):
        to_htest(pycimcc.maximal_correlation(*xyz))


def test_r_vectors_never_reach_a_test_unconverted(r):
    with pytest.raises(pycimcc.InputError):
        pycimcc.mcc_test(r("airquality$Ozone"), r("airquality$Wind"))


def test_htest_prints_in_r(r, xyz):
    result = pycimcc.mcc_test(*xyz)
    htest = to_htest(result)
    assert htest.rx2("p.value")[0] == result.pvalue
    printed = r("function(x) capture.output(print(x))")(htest)
    assert any(line.startswith("T = ") and "p-value" in line for line in printed)


def test_r_data_and_python_data_give_one_table(r):
    from_frame = compare("Ozone ~ Wind | Temp", data=r("airquality"), tests=PCOR)
    from_vectors = compare(*(r(f"airquality${v}") for v in ("Wind", "Ozone", "Temp")), tests=PCOR)
    direct = r("coef(summary(lm(Ozone ~ Wind + Temp, airquality)))['Wind', 4]")[0]
    assert from_frame["pvalue"][0] == from_vectors["pvalue"][0] == pytest.approx(direct, rel=1e-9)
    assert (from_frame.attrs["nobs"], from_frame.attrs["n_dropped"]) == (116, 37)


def test_every_test_has_a_row_by_default(xyz):
    x, y = (v[:80] for v in xyz[:2])
    table = compare(x, y, rng=0).set_index("test")
    assert len(table) == 18
    assert set(table["status"]) <= {"ran", "not applicable", "not installed"}
    assert table["pvalue"].notna().equals(table["status"] == "ran")
    assert table["note"][table["status"] != "ran"].ne("").all()
    assert table["pvalue"][PCOR] == pytest.approx(stats.pearsonr(x, y).pvalue)
    assert table["pvalue"]["mcc_test"] == pycimcc.mcc_test(x, y).pvalue


def test_own_tests_may_be_python_or_r_functions(r, xyz):
    extra = {
        "python": lambda x, y, z: stats.pearsonr(x, y),
        "r": r("function(x, y, z) cor.test(x, y)"),
        "raises": lambda x, y, z: 1 / 0,
        "stops": r("function(x, y, z) stop('no luck')"),
        "no p": lambda x, y, z: None,
    }
    table = compare(*xyz, tests=[], extra=extra)
    assert list(table["status"]) == ["ran", "ran", "failed", "failed", "failed"]
    assert table["pvalue"][0] == pytest.approx(table["pvalue"][1], rel=1e-9)
    assert list(table["note"][2:4]) == ["ZeroDivisionError: division by zero", "no luck"]


def test_column_names_are_never_run(r, xyz):
    names = ["assign('ran', TRUE, globalenv())", "a`b ~ c", "Größe"]
    tests = [PCOR, "mgcv::gam"]
    table = compare(*names, data=dict(zip(names, xyz, strict=True)), tests=tests)
    assert table["pvalue"].equals(compare(*xyz, tests=tests)["pvalue"])
    assert table["pvalue"].notna().all()
    assert not r("exists('ran')")[0]


def test_rng_decides_and_r_keeps_its_stream(r, xyz):
    extra = {"uniform": r("function(x, y, z) runif(1)")}
    expected = r("set.seed(3); runif(1)")[0]
    state = list(r("set.seed(1); .Random.seed"))
    assert compare(*xyz, tests=[], extra=extra, rng=3)["pvalue"][0] == expected
    assert list(r(".Random.seed")) == state


def test_conversion_rules_and_threads_do_not_matter(xyz):
    from rpy2.robjects import default_converter, numpy2ri

    expected = compare(*xyz, tests=PCOR)["pvalue"][0]
    with (default_converter + numpy2ri.converter).context():
        assert compare(*xyz, tests=PCOR)["pvalue"][0] == expected
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(compare, *xyz, tests=PCOR).result()["pvalue"][0] == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tests": "RCIT::RCot"}, "Did you mean 'RCIT::RCoT'"),
        ({"extra": [len]}, "extra must map"),
        ({"extra": {"mcc_test": len}}, "new names"),
        ({"rng": 2**31}, "at most"),
    ],
)
def test_bad_options_are_refused(xyz, options, message):
    with pytest.raises(pycimcc.InputError, match=message):
        compare(*xyz, **options)
