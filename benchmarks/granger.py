"""Level, warnings and power of granger_test at 5%, beside the linear F test.

python benchmarks/granger.py [level] [changing] [panels] [power] [real] [--runs 100]
"""

import numpy as np
import pandas as pd
from granger_series import ALTERNATIVES, CHANGING, PANELS, STATIONARY
from scipy.stats import f as f_law
from tabulating import rate, run_tables
from tqdm import tqdm

import pycimcc


def linear_pvalue(frame, lags):
    """The F test of statsmodels' grangercausalitytests, with an intercept for each unit."""
    past = frame.groupby("unit")[["x", "y"]]
    shifted = [past.shift(lag).add_suffix(str(lag)) for lag in range(1, lags + 1)]
    table = pd.concat([frame[["y", "unit"]], *shifted], axis=1).dropna()
    units = table.pop("unit")
    table -= table.groupby(units).transform("mean")
    y = table.pop("y").to_numpy()
    short, full = (np.linalg.lstsq(x, y, rcond=None)[1][0] for x in (table.iloc[:, 1::2], table))
    freedom = len(y) - units.nunique() - 2 * lags
    return f_law.sf((short - full) / lags / (full / freedom), lags, freedom)


def outcomes(case, runs, seed, linear=True):
    """Whether each run was rejected, gave a warning, and was rejected by the F test."""
    for frame in case.draw(runs, seed):
        result = pycimcc.granger_test("x", "y", data=frame, **case.options)
        by_f = linear and linear_pvalue(frame, result.diagnostics.tuning["lags"]) <= 0.05
        yield result.pvalue <= 0.05, bool(result.diagnostics.warnings), by_f


def rows(cases, runs):
    for seed, (name, case) in enumerate(tqdm(cases.items())):
        rejected, warned, by_f = np.array(list(outcomes(case, runs, seed))).T
        yield {
            "series": name,
            "runs": runs,
            "rejected": rate(rejected),
            "warned": f"{warned.mean():.3f}",
            "rejected, no warning": f"{(rejected & ~warned).mean():.3f}",
            "F test": f"{by_f.mean():.3f}",
        }


def level(runs):
    return rows(STATIONARY, runs)


def changing(runs):
    return rows(CHANGING, runs)


def panels(runs):
    return rows(PANELS, runs)


def power(runs):
    return rows(ALTERNATIVES, runs)


if __name__ == "__main__":
    run_tables("granger", __doc__, {level: 400, changing: 300, panels: 300, power: 200})
