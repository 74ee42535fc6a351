"""Panels of the fitted f and g."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from pycimcc._results.diagnostics import Variable
from pycimcc._results.figures.canvas import (
    MAX_CURVES,
    Panel,
    coordinates,
    label_x,
    literal,
)
from pycimcc._results.tables import is_too_thin, strongest_first

if TYPE_CHECKING:
    from matplotlib.axes import Axes


# A point of a fitted curve averages about this many rows, or it shows noise and not the shape.
ROWS_PER_POINT, FEWEST_POINTS = 20, 10


def function_panels(
    functions: pd.DataFrame | None, local: pd.DataFrame, variables: Sequence[Variable]
) -> list[Panel]:
    """One panel for f and one for g, per variable, at the strongest points of `local`."""
    if functions is None:
        return []
    ranked = strongest_first(local)
    fitted = ranked.index.isin(functions["point"]) & ~is_too_thin(ranked)
    windows = ranked[fitted].head(MAX_CURVES).sort_index()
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


def _draw_function(
    axes: Axes,
    rows: pd.DataFrame,
    windows: pd.DataFrame,
    variable: Variable,
    name: str,
    legend: bool,
) -> None:
    for point, n_eff in windows["n_eff"].items():
        curve = rows.loc[rows["point"] == point, ["value", "score"]]
        if not variable.levels:
            curve = _pooled(curve, int(np.fmax(n_eff / ROWS_PER_POINT, FEWEST_POINTS)))
        style = "o:" if variable.levels else "-"
        axes.plot(coordinates(curve["value"], variable), curve["score"], style)
    label_x(axes, variable)
    axes.set_ylabel(f"fitted {name}")
    if legend and len(windows) > 1:
        axes.legend(axes.lines, map(literal, windows["where"]), frameon=False, fontsize="x-small")


def _pooled(curve: pd.DataFrame, points: int) -> pd.DataFrame:
    """The means of at most this many runs of neighbouring rows."""
    return curve.groupby(np.arange(len(curve)) * points // max(len(curve), 1)).mean()
