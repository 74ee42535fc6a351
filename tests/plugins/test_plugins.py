"""The plug-ins, each inside its real host."""

import pickle

import numpy as np
import pandas as pd
import pytest
from causallearn.search.ConstraintBased.FCI import fci
from causallearn.search.ConstraintBased.PC import pc
from causallearn.utils.cit import CIT
from pgmpy.base import DAG
from pgmpy.causal_discovery import PC
from pgmpy.metrics import FisherC
from tigramite.data_processing import DataFrame
from tigramite.pcmci import PCMCI

from pycimcc import DegenerateWarning, InputError, mcc_test
from pycimcc.plugins import causal_learn, pgmpy, tigramite

pytestmark = pytest.mark.filterwarnings("ignore::pycimcc.ReliabilityWarning")

EDGES = {("a", "c"), ("b", "c"), ("c", "d")}


@pytest.fixture(scope="module")
def frame():
    """a -> c <- b and c -> d, where neither a nor b is correlated with c."""
    a, b, e, f = np.random.default_rng(0).normal(size=(4, 600))
    c = np.abs(a) + np.cos(2 * b) + 0.4 * e
    return pd.DataFrame({"a": a, "b": b, "c": c, "d": np.tanh(c) + 0.4 * f})


def edge_texts(graph):
    return {str(edge) for edge in graph.get_graph_edges()}


def test_causal_learn_pc_and_fci_orient_a_nonlinear_collider(frame):
    options = {"alpha": 0.01, "show_progress": False, "node_names": list(frame)}
    found = pc(frame.to_numpy(), indep_test=causal_learn.mcc, **options)
    assert edge_texts(found.G) == {"a --> c", "b --> c", "c --> d"}
    graph, _ = fci(frame.to_numpy(), causal_learn.mcc, **options)
    assert edge_texts(graph) == {"a o-> c", "b o-> c", "c --> d"}


def test_causal_learn_p_values_are_those_of_mcc_test(frame):
    data = frame.assign(a=frame.a.mask(frame.index < 5), b=frame.index % 4)
    test = CIT(data.to_numpy(), "mcc", categorical=[1])
    assert test(0, 3, (2, 1)) == pytest.approx(mcc_test("d ~ a | C(b) + c", data=data).pvalue)
    assert test(np.int64(1), 0) == pytest.approx(mcc_test("C(b) ~ a", data=data).pvalue)
    assert pickle.loads(pickle.dumps(test))(0, 2, [3]) == pytest.approx(test(0, 2, [3]))
    with pytest.raises(InputError, match="to_numpy"):
        CIT(data, "mcc")


def test_hosts_take_categorical_columns(frame):
    """Only the middle one of three labels shifts d."""
    label = np.arange(600) % 3
    data = frame[["a"]].assign(label=label, d=frame.a + (label == 1))
    graph, _ = fci(data.to_numpy(), "mcc", alpha=0.01, categorical=[1], show_progress=False)
    assert edge_texts(graph) == {"X1 o-> X3", "X2 o-> X3"}
    data["label"] = np.array(["p", "q", "r"])[label]
    search = PC(ci_test=pgmpy.MCCTest(data), show_progress=False).fit(data)
    assert sorted(search.skeleton_.edges) == [("a", "d"), ("label", "d")]


def test_a_host_gets_one_warning_and_a_record_of_all(frame):
    test = CIT(frame.assign(d=1.0).to_numpy(), "mcc")
    with pytest.warns(DegenerateWarning, match="X1 and X4") as caught:
        assert [test(j, 3) for j in range(3)] == [1, 1, 1]
    assert (len(caught), len(test.doubts)) == (1, 3)


@pytest.mark.parametrize(
    "options",
    [{"variant": "parallel", "n_jobs": 2}, {"variant": "orig"}, {"orient_rule": "effect"}],
)
def test_pgmpy_pc_orients_a_nonlinear_collider(frame, options):
    search = PC(ci_test=pgmpy.MCCTest(frame), return_type="dag", show_progress=False, **options)
    assert set(search.fit(frame).causal_graph_.edges) == EDGES


def test_pgmpy_scores_a_graph(frame):
    score = FisherC(ci_test=pgmpy.MCCTest(frame), show_progress=False)
    wrong = DAG([("a", "d"), ("b", "c"), ("d", "b")])
    assert score(X=frame, causal_graph=wrong) < 1e-4 < score(X=frame, causal_graph=DAG(EDGES))


def test_pgmpy_attributes_are_those_of_mcc_test(frame):
    data = frame.assign(b=np.where(frame.b > 0, "high", "low"))
    test, result = pgmpy.MCCTest(data), mcc_test("a", "d", ["b", "c"], data=data)
    assert test("a", "d", ("c", "b"), significance_level=result.pvalue / 2, data=data)
    assert not test("d", "a", ["b", "c"], significance_level=result.pvalue * 2)
    expected = pytest.approx((*result, result.effect_size))
    assert (test.statistic_, test.p_value_, test.effect_size_) == expected


@pytest.fixture(scope="module")
def series():
    """Series 0 drives 1 through a U shape at lag 1, and 1 drives 2 at lag 2."""
    values = np.random.default_rng(0).normal(size=(600, 3))
    values[1:, 1] += np.abs(values[:-1, 0])
    values[2:, 2] += np.tanh(values[:-2, 1])
    return values


@pytest.mark.parametrize(
    ("method", "options"),
    [("run_pcmci", {"alpha_level": 0.001}), ("run_pcmciplus", {"pc_alpha": 0.001})],
)
def test_tigramite_finds_nonlinear_lagged_links(series, method, options):
    search = PCMCI(DataFrame(series), tigramite.MCCTest())
    found = getattr(search, method)(tau_max=2, **options)
    assert np.argwhere(found["graph"] != "").tolist() == [[0, 1, 1], [1, 2, 2]]


def test_tigramite_values_are_those_of_mcc_test(series):
    values = np.column_stack([series, np.arange(600) % 3])
    values[100, 1] = 999.0
    types = np.broadcast_to([0, 0, 0, 1], values.shape).copy()
    test = tigramite.MCCTest()
    test.set_dataframe(DataFrame(values, data_type=types, missing_flag=999.0))
    found = test.run_test([(0, -1)], [(1, 0)], [(3, 0)], tau_max=1)
    y = np.where(values[2:, 1] == 999, np.nan, values[2:, 1])
    result = mcc_test(values[1:-1, 0], y, pd.Categorical(values[2:, 3]))
    assert found == pytest.approx((result.effect_size, result.pvalue), rel=1e-6, abs=0)
    raw = mcc_test(series[:, :2], series[:, 2])
    assert test.run_test_raw(series[:, :2], series[:, 2:])[1] == pytest.approx(raw.pvalue)


def test_tigramite_options_that_cannot_work_are_refused():
    with pytest.raises(InputError, match="significance"):
        tigramite.MCCTest(significance="shuffle_test")
    with pytest.raises(InputError, match="recycle_residuals"):
        tigramite.MCCTest(recycle_residuals=True)
