"""Nonlinear Granger causality: conditional independence between lags (Huang 2010, remark 4)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pycimcc._base.columns import Column
from pycimcc._base.errors import InputError
from pycimcc._input import check_integer, make_sample, read_variables
from pycimcc._mcc.run import MIN_ROWS, run_mcc
from pycimcc._results.result import CITestResult

METHOD = "Nonlinear Granger causality test"
# Every lag of every series is a column of X or Z.
MAX_LAGS = 24


def granger_test(
    cause: Any,
    effect: Any = None,
    z: Any = None,
    *,
    lags: int = 1,
    data: Any = None,
    missing: str = "drop",
) -> CITestResult:
    """Test whether the past of `cause` says anything about `effect`, beyond its own past.

    This is `mcc_test` of ``effect[t]`` and ``cause[t-1], ..., cause[t-lags]``, given the same
    lags of `effect` and of `z`, with a variance that allows for serial dependence. It finds
    causality in the mean, in the variance and in the shape.

    Parameters
    ----------
    cause, effect : array_like, frame or column names
        Stationary series, equally spaced and in time order. `cause` may instead be a formula
        such as ``"effect ~ cause | other"``.
    z : array_like, frame or column names, optional
        Further series whose past is conditioned on.
    lags : int
        The number of past values. It must cover the memory of `effect`: an older value of
        `effect` that matters, and that `cause` reflects, makes `cause` look causal.
    data : frame, optional
        The table in which names are looked up.
    missing : {"drop", "raise"}
        Lags are taken first. "drop" then leaves out each time with a gap in a value it needs.

    Returns
    -------
    CITestResult
        As from `mcc_test`. `nobs` counts the times used.

    Examples
    --------
    The size of yesterday's x drives the variance of today's y.

    >>> import numpy as np
    >>> x, e = np.random.default_rng(0).standard_normal((2, 1000))
    >>> y = e * np.sqrt(1 + np.roll(x, 1) ** 2)
    >>> result = granger_test(x, y)
    >>> result.pvalue < 1e-4, result.dependence.kind
    (True, 'spread')
    >>> granger_test(y, x).pvalue > 0.05
    True
    """
    lags = check_integer("lags", lags, maximum=MAX_LAGS)
    roles = "cause", "effect", "z"
    causes, effects, others = read_variables(cause, effect, z, data=data, roles=roles)
    if (n := len(effects[0].values)) < lags + MIN_ROWS:
        raise InputError(
            f"Too few rows: with lags={lags} the series need at least {lags + MIN_ROWS} values, "
            f"and have {n}. Use longer series or fewer lags."
        )
    present = [replace(column, values=column.values[lags:]) for column in effects]
    past, given = list(_lagged(causes, lags)), list(_lagged([*effects, *others], lags))
    sample = make_sample(past, present, given, missing=missing, min_rows=MIN_ROWS)
    hypothesis = (
        f"the past of {_names(causes)} says nothing about {_names(effects)} beyond the past of "
        f"{_names([*effects, *others])} ({lags} lag{'s' * (lags > 1)})"
    )
    return run_mcc(
        sample,
        serial=True,
        method=METHOD,
        hypothesis=hypothesis,
        doubts=_wandering([*causes, *effects]),
    )


def _lagged(columns: Sequence[Column], lags: int) -> Iterator[Column]:
    for lag in range(1, lags + 1):
        for column in columns:
            yield replace(
                column, name=f"{column.name}[t-{lag}]", values=column.values[lags - lag : -lag]
            )


def _names(columns: Sequence[Column]) -> str:
    return ", ".join(column.name for column in columns)


def _wandering(columns: Sequence[Column]) -> Iterator[str]:
    """Dickey and Fuller's coefficient test: n (1 - r) stays below 8 for 4 in 5 random walks."""
    for column in columns:
        values = column.values
        complete = ~np.isnan(values[1:] + values[:-1])
        if column.kind == "numeric" and (spread := np.nanmax(values) - np.nanmin(values)) > 0:
            steps = np.diff(values)[complete] / spread
            if steps @ steps / (2 * np.nanvar(values / spread)) < 8:
                yield (
                    f"{column.name!r} wanders like a random walk or a trend, and the test needs "
                    "stationary series. Take differences, or remove the trend."
                )
