"""Where the adjusted test found dependence: in words, and as tables of rho along Z."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pycimcc._base.columns import Column, Floats, Sample
from pycimcc._local.analysis import Side, centre_and_covary, local_fit, shares
from pycimcc._local.canonical import NULL_VARIANCE
from pycimcc._local.estimates import estimate_columns, function_columns
from pycimcc._local.kernels import GAUSSIAN
from pycimcc._local.windows import Space, Windows, grid_windows
from pycimcc._mcc.components import Component
from pycimcc._mcc.finding import peak
from pycimcc._mcc.residuals import Fit
from pycimcc._regression.conditioning import Conditioning
from pycimcc._results.records import Dependence
from pycimcc._results.tables import LOCAL_COLUMNS, format_values, point_columns

# The centres of the windows on the scale of ranks, and a bandwidth of 0.8 times their distance:
# along one column, and over a pair.
ALONG = np.linspace(0.05, 0.95, 9), 0.09
OVER_PAIR = np.array([0.15, 0.85]), 0.2
# A pair of columns gets windows only if its categories make no more than this many.
MAX_PAIR_WINDOWS = 50
CONFIDENCE_LEVEL = 0.95
# A window is named after a simpler kind if that reaches this share of the largest correlation.
KINDS, SIMPLER = ("trend", "spread", "other"), 0.75


def describe(
    component: Component, columns: tuple[Column, ...], x: Fit, y: Fit, z: Conditioning
) -> Dependence:
    """The place and kind of a component, in words."""
    names = [columns[j].name for j in component.axes]
    if not names:
        return Dependence("all rows", component.kind)
    if len(names) == 2:
        where = f"changes with {names[0]} and {names[1]} together"
        return Dependence(where, component.kind, " x ".join(names))
    ends = dict.fromkeys(format_values(columns[component.axes[0]], peak(component, x, y, z)))
    place = "= {}" if len(ends) == 1 else "from {} to {}"
    return Dependence(f"{names[0]} {place.format(*ends)}", component.kind, names[0])


class LocalAnalysis:
    """The canonical analysis of the residual scores in windows, made when it is first read.

    It costs more than the test. Until then it holds copies of the columns, which the caller may
    go on to change.
    """

    def __init__(self, sample: Sample, x: Fit, y: Fit, strongest: Component) -> None:
        self._x, self._y, self._z = (
            tuple(replace(column, values=column.values.copy()) for column in columns)
            for columns in (sample.x, sample.y, sample.z)
        )
        self._blocks = _blocks(x, strongest.x), _blocks(y, strongest.y)
        self._pair = strongest.axes if len(strongest.axes) == 2 else ()

    def local(self) -> dict[str, Any]:
        return self._tables[0]

    def functions(self) -> dict[str, Any]:
        return self._tables[1]

    @cached_property
    def _tables(self) -> tuple[dict[str, Any], dict[str, Any]]:
        x, y = (
            Side.of(np.concatenate(blocks), columns)
            for blocks, columns in zip(self._blocks, (self._x, self._y), strict=True)
        )
        sets = self._window_sets(x.functions.shape[1])
        fit = local_fit(x, y, sets)
        estimates = estimate_columns(fit, CONFIDENCE_LEVEL, correct=True)
        places = pd.concat(map(_places, sets), ignore_index=True)
        masses = np.split(fit.mass, np.cumsum([len(windows) for windows in sets])[:-1])
        local = {
            **{name: estimates[name] for name in LOCAL_COLUMNS if name in estimates},
            **{str(name): values for name, values in places.items()},
            "density": np.concatenate([w.density(m) for w, m in zip(sets, masses, strict=True)]),
            "kind": [kind for windows in sets for kind in self._kinds(x, y, windows)],
        }
        if not estimates["share"].any():
            local["share"] = fit.mass / fit.mass.sum()
        return local, function_columns(fit, x, y)

    def _window_sets(self, n: int) -> list[Windows]:
        def windows(axes: tuple[int, ...], centres: Floats, bandwidth: float) -> Windows:
            space = Space.of(tuple(self._z[j] for j in axes), n, "rank")
            return grid_windows(space, centres, bandwidth, GAUSSIAN)

        sets = [windows(axes, *ALONG) for axes in [(), *((j,) for j in range(len(self._z)))]]
        if (
            self._pair
            and np.prod([len(self._z[j].levels) or 1 for j in self._pair]) <= MAX_PAIR_WINDOWS
        ):
            sets.append(windows(self._pair, *OVER_PAIR))
        return sets

    def _kinds(self, x: Side, y: Side, windows: Windows) -> Iterator[str]:
        """For each window, the simplest kind among its most correlated pairs of scores."""
        blocks = [np.repeat([0, 1, 2], [len(block) for block in side]) for side in self._blocks]
        kinds = np.maximum.outer(*blocks).ravel()
        order, runs = windows.runs()
        p, u = len(x.functions), windows.space.u.take(order, axis=1)
        scores = np.concatenate([x.functions, y.functions]).take(order, axis=1)
        for centre, run in zip(windows.centres, runs, strict=True):
            rows = slice(run.start, run.stop)
            share = shares(windows.weights(centre, u[:, rows]))
            covariance = centre_and_covary(scores[:, rows], share)[1]
            spreads = np.sqrt(covariance.diagonal()) + NULL_VARIANCE**0.5
            strength = np.abs(covariance / spreads / spreads[:, None])[:p, p:].ravel()
            yield KINDS[kinds[strength >= SIMPLER * strength.max()].min()]


def _blocks(fit: Fit, strongest: str) -> tuple[Floats, Floats, Floats]:
    """Trend and spread scores, and those of another block if the strongest dependence is there."""
    other = {
        "shape": fit.block("shape"),
        "curved": fit.block("shape")[:2],
        "marginal": fit.block("marginal"),
    }
    return fit.block("trend"), fit.block("spread"), other.get(strongest, fit.block("trend")[:0])


def _places(windows: Windows) -> pd.DataFrame:
    columns, points = windows.space.columns, windows.coordinates()
    return pd.DataFrame(
        {
            "where": point_columns(columns, points)["where"],
            "along": " x ".join(column.name for column in columns) or "all",
            "at": points[:, 0] if len(columns) == 1 else np.nan,
        }
    )
