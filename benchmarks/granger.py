"""Level and power of granger_test at 5% and n = 500, beside statsmodels' linear F test.

python benchmarks/granger.py [level] [power] [--runs 100]
"""

import contextlib
import io

import numpy as np
from statsmodels.tsa.stattools import grangercausalitytests
from tabulating import rate, run_tables
from tqdm import tqdm

import pycimcc

N, BURN_IN = 500, 200


def garch(shocks, a=0.1, b=0.85):
    noise, variance = np.zeros_like(shocks), 1.0
    for t in range(1, len(shocks)):
        variance = 1 - a - b + a * noise[t - 1] ** 2 + b * variance
        noise[t] = np.sqrt(variance) * shocks[t]
    return noise


def correlated(e, f):
    return e, 0.6 * e + 0.8 * f


def both_garch(e, f):
    return garch(e), garch(f)


def strong_garch(e, f):
    return garch(e, 0.2, 0.78), garch(f, 0.2, 0.78)


def linear(a, b):
    return lambda x, y, e, f: (a * x + e, b * y + f)


# name: (step from the last x, the last y and two shocks to the next x and y; noise; lags)
NULLS = {
    "AR(0.5)": (linear(0.5, 0.5), None, 1),
    "AR(0.5), 3 lags": (linear(0.5, 0.5), None, 3),
    "AR(0.95)": (linear(0.95, 0.95), None, 1),
    "AR(0.95), 2 lags": (linear(0.95, 0.95), None, 2),
    "AR(0.9), correlated shocks": (linear(0.9, 0.9), correlated, 1),
    "effect drives cause": (lambda x, y, e, f: (0.4 * x + np.abs(y) + e, 0.6 * y + f), None, 1),
    "threshold AR": (
        lambda x, y, e, f: (0.5 * x + 0.5 * y + e, np.where(y > 0, 0.7, -0.5) * y + f),
        None,
        1,
    ),
    "sine AR": (lambda x, y, e, f: (np.sin(2 * y) + e / 2, 2 * np.sin(2 * y) + f / 2), None, 1),
    "ARCH(1)": (lambda x, y, e, f: (0.5 * y + e, np.sqrt(0.5 + 0.5 * y**2) * f), None, 1),
    "GARCH": (linear(0, 0), both_garch, 1),
    "GARCH, 2 lags": (linear(0, 0), both_garch, 2),
    "AR(0.9) with GARCH": (linear(0.9, 0.9), both_garch, 1),
    "AR(0.5) with strong GARCH": (linear(0.5, 0.5), strong_garch, 1),
}
ALTERNATIVES = {
    "linear": (lambda x, y, e, f: (0.5 * x + e, 0.5 * y + 0.13 * x + f), None, 1),
    "linear, 3 lags": (lambda x, y, e, f: (0.5 * x + e, 0.5 * y + 0.16 * x + f), None, 3),
    "square": (lambda x, y, e, f: (0.5 * x + e, 0.5 * y + 0.12 * x**2 + f), None, 1),
    "product": (lambda x, y, e, f: (0.5 * x + e, 0.3 * y + 0.18 * x * y + f), None, 1),
    "variance": (lambda x, y, e, f: (0.5 * x + e, 0.5 * y + np.sqrt(1 + x**2 / 3) * f), None, 1),
    "log variance": (lambda x, y, e, f: (0.5 * x + e, 0.5 * y + np.exp(x / 7) * f), None, 1),
}


def simulate(step, noise, runs, seed):
    """The cause and the effect, (runs, N) each."""
    e, f = np.random.default_rng(seed).standard_normal((2, N + BURN_IN, runs))
    e, f = noise(e, f) if noise else (e, f)
    x, y = np.zeros_like(e), np.zeros_like(f)
    for t in range(1, len(e)):
        x[t], y[t] = step(x[t - 1], y[t - 1], e[t], f[t])
    return x[BURN_IN:].T, y[BURN_IN:].T


def linear_pvalue(x, y, lags):
    with contextlib.redirect_stdout(io.StringIO()):
        return grangercausalitytests(np.column_stack([y, x]), [lags])[lags][0]["ssr_ftest"][1]


def rows(models, runs):
    for seed, (name, (step, noise, lags)) in enumerate(tqdm(models.items())):
        pairs = list(zip(*simulate(step, noise, runs, seed), strict=True))
        yield {
            "series": name,
            "runs": runs,
            "granger_test": rate(
                [pycimcc.granger_test(*p, lags=lags).pvalue <= 0.05 for p in pairs]
            ),
            "linear F test": rate([linear_pvalue(*p, lags) <= 0.05 for p in pairs]),
        }


def level(runs):
    return rows(NULLS, runs)


def power(runs):
    return rows(ALTERNATIVES, runs)


if __name__ == "__main__":
    run_tables("granger", __doc__, {level: 2000, power: 500})
