"""Figures of a result: rho(z), the statistic on its null law, and the fitted f and g.

A panel is a function that draws on one Axes.
"""

from __future__ import annotations

import math
import textwrap
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pycimcc._diagnostics import Variable
from pycimcc._extras import require
from pycimcc._local import is_too_thin, point_names, strongest_first
from pycimcc._measure import MaximalCorrelation
from pycimcc._null import NullLaw
from pycimcc._present.summary import format_pvalue
from pycimcc._result import CITestResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Panel = Callable[["Axes"], None]

PANEL_INCHES = 4.4, 3.4
# Beyond these counts a figure is too crowded to read; the strongest are kept.
MAX_RHO_PANELS = 4
MAX_CURVES = 5
MAX_TICKS = 15
# A point of a fitted curve averages about this many rows, or it shows noise and not the shape.
ROWS_PER_POINT, FEWEST_POINTS = 20, 10
RHO = r"maximal correlation $\rho$"


def plot_result(result: CITestResult) -> Figure:
    """The figure of a test."""
    variables = result.diagnostics.variables
    if result.diagnostics.degenerate is not None:
        panels: list[Panel] = [partial(_draw_message, text=result.diagnostics.warnings[0])]
    else:
        panels = [
            *_rho_panels(result.local, variables),
            partial(_draw_null, null=result.null, statistic=result.statistic, p=result.pvalue),
            *_function_panels(result.functions, result.local, variables),
        ]
    return _draw_panels(panels, f"Null hypothesis: {result.hypothesis}")


def plot_measure(measure: MaximalCorrelation) -> Figure:
    """The figure of an estimate of rho(z)."""
    variables = measure.diagnostics.variables
    panels = _rho_panels(measure.local, variables)
    panels += _function_panels(measure.functions, measure.local, variables)
    return _draw_panels(panels, f"The {measure.description}")


def _draw_panels(panels: Sequence[Panel], title: str) -> Figure:
    """A figure with the panels in rows of up to three."""
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    figure = new_figure(PANEL_INCHES[0] * columns, PANEL_INCHES[1] * rows + 0.3)
    for position, panel in enumerate(panels, start=1):
        axes = figure.add_subplot(rows, columns, position)
        axes.spines[["top", "right"]].set_visible(False)
        panel(axes)
    lines = textwrap.wrap(title, 42 * columns, max_lines=2, placeholder=" ...")
    figure.suptitle("\n".join(literal(line, len(line)) for line in lines))
    return figure


def new_figure(width: float, height: float) -> Figure:
    """An empty pyplot figure of this size in inches."""
    pyplot = require("matplotlib.pyplot", "Plotting")
    figure: Figure = pyplot.figure(figsize=(width, height), layout="constrained")
    return figure


def literal(text: str, limit: int = 40) -> str:
    """The caller's text, shortened, and safe from being typeset as mathematics."""
    short = text if len(text) <= limit else text[: limit - 1] + "\u2026"
    return short.replace("$", r"\$")


def _rho_panels(local: pd.DataFrame, variables: Sequence[Variable]) -> list[Panel]:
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
        at = _coordinates(rows["at"], variable)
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
    _label_x(axes, variable)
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
    x, y = _coordinates(local[a], first), _coordinates(local[b], second)
    size = min(300, 6000 / len(local))
    dots = axes.scatter(x, y, c=local["rho"], s=size, vmin=0, vmax=_rho_limit(local[["rho"]]))
    axes.figure.colorbar(dots, ax=axes, label=RHO)
    axes.margins(0.15)
    _label_x(axes, first)
    axes.set_ylabel(literal(second.name))


def _draw_null(axes: Axes, null: NullLaw, statistic: float, p: float) -> None:
    curve = null.curve()
    x, density = curve["x"], curve["density"]
    axes.plot(x, density, color="0.3", label="null law")
    critical = null.isf(0.05)
    axes.fill_between(x, density, where=list(x >= critical), color="0.8", label="upper 5%")
    label = f"statistic {statistic:.3g}"
    if len(x) and statistic > x[-1] + np.ptp(x):
        # To scale, the law would shrink to a spike at the left edge.
        edge = x[-1] + 0.3 * np.ptp(x)
        axes.plot(edge, 0, ">", color="C3", ms=9, clip_on=False, label=f"{label}, off the scale")
    else:
        axes.axvline(statistic, ymax=0.65, color="C3", label=label)
    axes.set(xlabel="statistic", ylabel="density", ylim=(0, None))
    axes.set_title(f"p-value {format_pvalue(p)}", fontsize="medium")
    axes.legend(fontsize="small", frameon=False)


def _function_panels(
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
        axes.plot(_coordinates(curve["value"], variable), curve["score"], style)
    _label_x(axes, variable)
    axes.set_ylabel(f"fitted {name}")
    if legend and len(windows) > 1:
        axes.legend(axes.lines, map(literal, windows["where"]), frameon=False, fontsize="x-small")


def _pooled(curve: pd.DataFrame, points: int) -> pd.DataFrame:
    """The means of at most this many runs of neighbouring rows."""
    return curve.groupby(np.arange(len(curve)) * points // max(len(curve), 1)).mean()


def _draw_message(axes: Axes, text: str) -> None:
    lines = textwrap.wrap(text, 45)
    axes.text(0.5, 0.5, "\n".join(literal(line, 45) for line in lines), ha="center", va="center")
    axes.set_axis_off()


def _coordinates(values: pd.Series, variable: Variable) -> Any:
    numbers = values.to_numpy(dtype=float)
    return (numbers * 86400).astype("datetime64[s]") if variable.is_date else numbers


def _label_x(axes: Axes, variable: Variable) -> None:
    axes.set_xlabel(literal(variable.name))
    if variable.levels:
        ticks = range(0, len(variable.levels), math.ceil(len(variable.levels) / MAX_TICKS))
        axes.set_xticks(ticks, [literal(variable.levels[tick], 15) for tick in ticks])
        axes.set_xlim(-0.5, len(variable.levels) - 0.5)
    if variable.is_date or sum(len(level) + 1 for level in variable.levels) > 35:
        for label in axes.get_xticklabels():
            label.set(rotation=35, horizontalalignment="right", rotation_mode="anchor")


def _rho_limit(table: pd.DataFrame) -> float:
    """The top of the rho axis: at least 0.25, so that noise near 0 looks small."""
    largest = np.nanmax([0.0, *table.filter(["rho", "upper"]).max()])
    return float(np.clip(1.15 * largest, 0.25, 1.02))
