"""Panels of rho(z) with its band."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from pycimcc._results.diagnostics import Variable
from pycimcc._results.figures.canvas import (
    MAX_CURVES,
    MAX_TICKS,
    Panel,
    coordinates,
    label_x,
    literal,
)
from pycimcc._results.tables import is_too_thin, point_names, strongest_first

if TYPE_CHECKING:
    from matplotlib.axes import Axes


# Beyond this count a figure is too crowded to read; the strongest are kept.
MAX_RHO_PANELS = 4
RHO = r"maximal correlation $\rho$"


def rho_panels(local: pd.DataFrame, variables: Sequence[Variable]) -> list[Panel]:
    """Panels of rho with its band, for either form of the local table."""
    z = [variable for variable in variables if variable.role == "z"]
    if "along" in local:
        return _window_panels(local, z)
    stored = dict(zip(point_names([variable.name for variable in z]), z, strict=True))
    stored = {name: variable for name, variable in stored.items() if name in local}
    numeric = [name for name, variable in stored.items() if not variable.levels]
    top = _rho_limit(local)
    groups = [name for name in stored if name not in numeric]
    if len(stored) == 1 and groups:
        table = local.assign(at=local[groups[0]].map(z[0].levels.index))
        return [partial(_draw_along, table=table, variable=z[0], top=top)]
    if len(numeric) == 1 and (not groups or len(local[groups].drop_duplicates()) <= MAX_CURVES):
        labels = [", ".join(row) for row in local[groups].to_numpy()]
        table = local.assign(at=local[numeric[0]], kind=labels)
        title = ", ".join(stored[name].name for name in groups)
        return [
            partial(_draw_along, table=table, variable=stored[numeric[0]], top=top, legend=title)
        ]
    panels: list[Panel] = [partial(_draw_intervals, table=local)] if len(local) else []
    if len(numeric) == 2 and not groups:
        panels.insert(0, partial(_draw_map, local=local, stored=stored))
    return panels


def _window_panels(local: pd.DataFrame, z: Sequence[Variable]) -> list[Panel]:
    overall = local[local["along"] == "all"]["rho"].max()
    top = _rho_limit(local)
    named = {variable.name: variable for variable in z}
    single = local["along"].isin(list(named)) & local["at"].notna()
    by_variable = local[single].drop(columns="kind", errors="ignore").groupby("along", sort=False)
    strongest = by_variable["share"].sum().nlargest(MAX_RHO_PANELS).index
    panels: list[Panel] = [
        partial(_draw_along, table=table, variable=named[str(name)], top=top, overall=overall)
        for name, table in by_variable
        if name in strongest
    ]
    if not panels or (~single).sum() > 1:
        panels.append(partial(_draw_intervals, table=local[~single]))
    return panels


def _draw_along(
    axes: Axes,
    table: pd.DataFrame,
    variable: Variable,
    top: float,
    legend: str = "",
    overall: float = np.nan,
) -> None:
    """rho against `at`, with one curve for each value of `kind` if there is such a column."""
    curves = table.groupby("kind", sort=False) if "kind" in table else [("", table)]
    handles, labels = [], []
    for label, rows in curves:
        rows = rows.sort_values("at", kind="stable")
        at = coordinates(rows["at"], variable)
        rho = rows["rho"].mask(is_too_thin(rows))
        if variable.levels or len(rows) == 1:
            (line,) = axes.plot(at, rho, "o", clip_on=False)
            axes.vlines(at, rows["lower"], rows["upper"], color=line.get_color())
        else:
            (line,) = axes.plot(at, rho, marker="o" if len(rows) <= 20 else "", ms=4)
            axes.fill_between(
                at, rows["lower"], rows["upper"], color=line.get_color(), alpha=0.2, lw=0
            )
        if label:
            handles.append(line)
            labels.append(literal(str(label), 25))
    if not math.isnan(overall):
        handles.append(axes.axhline(overall, color="0.4", linestyle="--", linewidth=1))
        labels.append("all rows")
    if handles:
        axes.legend(handles, labels, title=literal(legend), frameon=False, fontsize="small")
    label_x(axes, variable)
    axes.set(ylabel=RHO, ylim=(0, top))


def _draw_intervals(axes: Axes, table: pd.DataFrame) -> None:
    shown = strongest_first(table).head(MAX_TICKS).sort_index()
    positions = np.arange(len(shown))
    axes.hlines(positions, shown["lower"], shown["upper"])
    axes.plot(shown["rho"], positions, "o", clip_on=False)
    axes.set_yticks(positions, [literal(text) for text in shown["where"]], fontsize="small")
    axes.set(xlabel=RHO, xlim=(0, _rho_limit(shown)), ylim=(len(shown) - 0.5, -0.5))
    if len(shown) < len(table):
        axes.set_title(f"strongest {len(shown)} of {len(table)}", fontsize="medium")


def _draw_map(axes: Axes, local: pd.DataFrame, stored: dict[str, Variable]) -> None:
    (a, first), (b, second) = stored.items()
    x, y = coordinates(local[a], first), coordinates(local[b], second)
    size = min(300, 6000 / len(local))
    dots = axes.scatter(x, y, c=local["rho"], s=size, vmin=0, vmax=_rho_limit(local[["rho"]]))
    axes.figure.colorbar(dots, ax=axes, label=RHO)
    axes.margins(0.15)
    label_x(axes, first)
    axes.set_ylabel(literal(second.name))


def _rho_limit(table: pd.DataFrame) -> float:
    """The top of the rho axis: at least 0.25, so that noise near 0 looks small."""
    largest = np.nanmax([0.0, *table.filter(["rho", "upper"]).max()])
    return float(np.clip(1.15 * largest, 0.25, 1.02))
