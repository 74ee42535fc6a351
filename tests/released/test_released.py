"""What a release offered and what it stored, against the package as it is now."""

import copy
import inspect
import json
import pickle
import pickletools
import pkgutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pycimcc

pytestmark = pytest.mark.filterwarnings("ignore::pycimcc.PycimccWarning")

RELEASE = Path(__file__).parent / "3ed47b9"
KINDS = sorted(path.stem for path in RELEASE.glob("*.pickle"))
INTERFACE = json.loads((RELEASE / "interface.txt").read_text())


def stored(kind):
    result = pickle.loads((RELEASE / f"{kind}.pickle").read_bytes())
    return result, json.loads((RELEASE / f"{kind}.json").read_text())


@pytest.fixture(scope="module")
def fresh():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(RELEASE.parent)
        import store
    return store.results(store.frame())


def assert_holds(now, then, path="result"):
    """Everything in `then` is in `now`, which may have more keys."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert_holds(now[key], value, f"{path}.{key}")
    elif isinstance(then, list):
        for a, b in zip(now, then, strict=True):
            assert_holds(a, b, path)
    else:
        assert now == (pytest.approx(then, abs=1e-9) if isinstance(then, float) else then), path


@pytest.mark.parametrize("kind", KINDS)
def test_a_released_pickle_opens_whole(kind):
    result, then = stored(kind)
    assert_holds(result.to_dict(), then)
    assert_holds(pickle.loads(pickle.dumps(result)).to_dict(), then)
    assert (result.effect_size, result.nobs) == (then["effect_size"], then["nobs"])
    np.testing.assert_array_equal(result.local["rho"], np.array(then["local"]["rho"], float))
    if "pvalue" in then:
        assert result.null.sf(result.statistic) == pytest.approx(then["pvalue"])
    assert then["method"] in result.summary().as_text()
    assert result.plot().axes


@pytest.mark.parametrize("kind", KINDS)
def test_a_new_result_has_every_released_member_key_and_column(fresh, kind):
    result, then = fresh[kind], stored(kind)[1]
    now = result.to_dict()
    assert all(hasattr(result, member) for member in INTERFACE["members"][kind])
    assert now["format"] == then["format"]
    assert set(then) <= set(now)
    for part in ("local", "functions", "null", "diagnostics", "dependence"):
        assert set(then.get(part) or ()) <= set(now.get(part) or ()), part
    assert set(then["diagnostics"]["tuning"]) <= set(now["diagnostics"]["tuning"])


@pytest.mark.parametrize("kind", KINDS)
def test_a_new_pickle_names_only_public_paths(fresh, kind):
    data = pickle.dumps(fresh[kind])
    words = {word for _, word, _ in pickletools.genops(data) if isinstance(word, str)}
    assert {word for word in words if word.startswith("pycimcc")} == {"pycimcc.stored"}
    assert pickle.loads(data).to_dict() == copy.deepcopy(fresh[kind]).to_dict()


def test_a_released_pickle_of_a_hosts_test_still_tests():
    test = pickle.loads((RELEASE / "hosted.pkl").read_bytes())["causal_learn"]
    assert test(0, 1, [2]) < 1e-6
    assert test(0, 2) < 1e-6


@pytest.mark.parametrize(("path", "released"), INTERFACE["names"].items())
def test_a_released_name_keeps_its_arguments(path, released):
    value = pkgutil.resolve_name(path)
    if released is None:
        return
    now = inspect.signature(value).parameters
    for position, (name, kind, default) in enumerate(released):
        assert now[name].kind.name == kind
        assert default in (repr(now[name].default), repr(inspect.Parameter.empty))
        assert not kind.startswith("POSITIONAL") or list(now)[position] == name
    added = [p for name, p in now.items() if name not in [each[0] for each in released]]
    assert all(p.default is not p.empty or p.kind.name.startswith("VAR") for p in added)


def test_the_table_of_many_tests_keeps_its_columns_in_place():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 3)))
    released = INTERFACE["mcc_tests"]
    assert list(pycimcc.mcc_tests(data=frame).columns[: len(released)]) == released
