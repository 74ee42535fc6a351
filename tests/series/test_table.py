"""granger_tests against granger_test."""

import numpy as np
import pandas as pd
import pytest

from pycimcc import InputError, PycimccWarning, granger_test, granger_tests, mcc_tests

pytestmark = pytest.mark.filterwarnings("ignore::pycimcc.ReliabilityWarning")


@pytest.fixture(scope="module")
def chain():
    a, b, c = np.random.default_rng(0).standard_normal((3, 400))
    b += np.roll(a, 1)
    return pd.DataFrame({"a": a, "b": b, "c": c + np.roll(b, 1)})


def test_only_direct_links_are_found_given_the_rest(chain):
    def found(table):
        return list((table["x"] + table["y"])[table["reject"]])

    table = granger_tests(chain, lags=2, alpha=0.001)
    assert list(table["x"] + table["y"]) == ["ab", "ac", "ba", "bc", "ca", "cb"]
    assert list(table.columns) == [*mcc_tests(data=chain).columns, "lags"]
    assert found(table) == ["ab", "bc"]
    assert found(granger_tests(chain, lags=2, alpha=0.001, given=[])) == ["ab", "ac", "bc"]


def test_each_row_is_granger_test(chain):
    days = np.tile(pd.date_range("2020", periods=100), 4)
    panel = chain.assign(firm=np.arange(400) // 100, day=days)[::-1]
    options = {"data": panel, "groups": "firm", "lags": "auto", "season": 7}
    table = granger_tests(given=[], **options)
    assert len(table) == 6
    for row in table.itertuples():
        result = granger_test(row.x, row.y, **options)
        assert row.statistic == pytest.approx(result.statistic)
        assert row.lags == result.diagnostics.tuning["lags"]


def test_hypotheses_may_be_listed_and_fail_alone(chain):
    with pytest.warns(PycimccWarning, match="1 of 2 tests failed"):
        table = granger_tests({"good": "b ~ a | c", "bad": ("a", "d")}, chain)
    assert table.loc["good", "pvalue"] < 1e-6
    assert "no column 'd'" in table.loc["bad", "error"]
    with pytest.raises(InputError, match="data="):
        granger_tests(["b ~ a"])
