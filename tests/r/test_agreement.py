"""The R package, in its own process, against Python on data that pandas reads from CSV files."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pycimcc
from pycimcc.r import compare, to_htest

pytestmark = pytest.mark.filterwarnings("ignore::pycimcc.ReliabilityWarning")

HERE = Path(__file__).parent
FORMULAS = {
    "airquality": "Ozone ~ Wind | Temp",
    "Boston": "medv ~ nox | lstat + chas",
    "iris": "Sepal.Width ~ Petal.Width | Sepal.Length + Species",
    "marks": "analysis + statistics ~ mechanics + vectors | algebra",
}
OPTIONS = {
    "mcc_test": {},
    "granger_test": {"lags": 2},
    "hellinger_test": {},
    "huang_test": {"null": "bootstrap", "n_resamples": 99, "rng": 1},
    "maximal_correlation": {},
}


@pytest.fixture(scope="module")
def folder(r, tmp_path_factory):
    folder = tmp_path_factory.mktemp("r")
    # rpy2 sets these for the R that it embeds, and reticulate would obey them in a child.
    embedding = ("PYTHON_SESSION_INITIALIZED", "R_SESSION_INITIALIZED")
    env = {name: value for name, value in os.environ.items() if name not in embedding}
    env["RETICULATE_PYTHON"] = sys.executable
    install = ["R", "CMD", "INSTALL", "--no-docs", "--no-byte-compile", "-l", folder]
    for command in (
        [*install, HERE.parents[1] / "r_bridge"],
        ["Rscript", HERE / "agreement.R", folder],
    ):
        run = subprocess.run(command, env=env, capture_output=True, text=True, check=False)
        assert run.returncode == 0, run.stderr
    return folder


def read(folder, name):
    return pd.read_csv(folder / f"{name}.csv", float_precision="round_trip")


@pytest.mark.parametrize("test", OPTIONS)
@pytest.mark.parametrize("name", FORMULAS)
def test_r_and_python_agree(folder, name, test):
    result = getattr(pycimcc, test)(FORMULAS[name], data=read(folder, name), **OPTIONS[test])
    in_r = read(folder, f"{name}-{test}").rename(columns={"p.value": "pvalue"})
    assert len(in_r.columns) >= 2
    for member in in_r:
        np.testing.assert_allclose(in_r[member], getattr(result, member), rtol=1e-12, atol=0)


def test_to_htest_is_what_the_r_package_returns(r, folder):
    result = pycimcc.mcc_test(FORMULAS["airquality"], data=read(folder, "airquality"))
    saved = r["readRDS"](str(folder / "htest.rds"))
    assert list(r["all.equal"](to_htest(result), saved, tolerance=1e-12)) == [True]


def test_both_languages_give_one_comparison_table(folder):
    in_r = read(folder, "comparison").rename(columns={"p.value": "pvalue"})
    table = compare(
        "Solar.R ~ Wind | Temp", data=read(folder, "airquality"), tests=in_r["test"], rng=5
    )
    assert list(table) == list(in_r)
    assert (table["status"] == "ran").sum() == 4
    for name in ("statistic", "pvalue"):
        np.testing.assert_allclose(table[name], in_r[name], rtol=1e-12)
    for name in ("test", "package", "version", "status", "note", "null"):
        assert list(table[name]) == list(in_r[name].fillna(""))
