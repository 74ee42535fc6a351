"""Panels of the fitted f and g."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from pycimcc._base.columns import DISCRETE_VALUES, Floats
from pycimcc._results.diagnostics import Variable
from pycimcc._results.figures.canvas import (
    Panel,
    coordinates,
    label_x,
    literal,
)
from pycimcc._results.smoothing import local_lines
from pycimcc._results.tables import is_too_thin, strongest_first

if TYPE_CHECKING:
    from matplotlib.axes import Axes


# The functions of this many windows are drawn.
MAX_FUNCTIONS = 3
# A curve is smoothed over this share of the rows' ranks, times their number to the power -1/3.
SMOOTHING = 0.5
# It leaves out this many effective rows at each end, where it would follow single rows.
EDGE_ROWS = 1.5
# A category needs this many effective rows in the window.
FEWEST_ROWS = 0.5


def function_panels(
    functions: pd.DataFrame | None, local: pd.DataFrame, variables: Sequence[Variable]
) -> list[Panel]:
    """One panel for f and one for g, per variable, at the strongest points of `local`."""
    if functions is None:
        return []
    windows = _drawn_windows(local[local.index.isin(functions["point"]) & ~is_too_thin(local)])
    panels: list[Panel] = []
    for name, role in (("f", "x"), ("g", "y")):
        for variable in [v for v in variables if v.role == role][:2]:
            rows = functions[
                (functions["function"] == name) & (functions["variable"] == variable.name)
            ]
            if len(rows) and len(windows):
                draw = partial(_draw_function, rows=rows, windows=windows, variable=variable)
                panels.append(partial(draw, name=name, legend=not panels))
    return panels


def _drawn_windows(local: pd.DataFrame) -> pd.DataFrame:
    """The strongest window in each third of those along the strongest column of Z.

    Windows that show no dependence are drawn only if all are like that.
    """
    if (local["lower"] > 0).any():
        local = local[local["lower"] > 0]
    if "along" in local and (local["along"] != "all").any():
        along = strongest_first(local[local["along"] != "all"])["along"].iloc[0]
        local = local[local["along"] == along]
    part = pd.Series(np.arange(len(local)) * MAX_FUNCTIONS // max(len(local), 1), local.index)
    return strongest_first(local).groupby(part).head(1).sort_index()


def _draw_function(
    axes: Axes,
    rows: pd.DataFrame,
    windows: pd.DataFrame,
    variable: Variable,
    name: str,
    legend: bool,
) -> None:
    for point, n_eff in windows["n_eff"].items():
        curve = rows[rows["point"] == point]
        separate = bool(variable.levels) or len(curve) <= DISCRETE_VALUES
        if separate and "weight" in curve:
            curve = curve[curve["weight"] * n_eff >= FEWEST_ROWS]
        value, score = (curve["value"], curve["score"]) if separate else _smoothed(curve, n_eff)
        axes.plot(coordinates(value, variable), score, "o:" if separate else "-")
    label_x(axes, variable)
    low, high = axes.get_ylim()
    # The functions have variance one, so a curve that stays near 0 shows noise.
    axes.set(ylabel=f"fitted {name}", ylim=(min(low, -1), max(high, 1)))
    if legend:
        axes.legend(axes.lines, map(literal, windows["where"]), frameon=False, fontsize="x-small")


def _smoothed(curve: pd.DataFrame, n_eff: float) -> tuple[pd.Series, Floats]:
    """The values and a smooth of their scores, for a window of `n_eff` rows."""
    weight = curve["weight"].to_numpy() if "weight" in curve else np.ones(len(curve))
    weight = weight / weight.sum()
    rank, n_eff = weight.cumsum() - weight / 2, float(np.fmax(n_eff, 10))
    inside = np.abs(rank - 0.5) <= 0.5 - EDGE_ROWS / n_eff
    value, score = curve["value"].to_numpy(float), curve["score"].to_numpy()
    value, score = local_lines(
        rank, np.array([value, score]), weight, rank[inside], SMOOTHING * n_eff ** (-1 / 3)
    )
    return pd.Series(value), score
