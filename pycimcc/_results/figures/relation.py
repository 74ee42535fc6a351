"""The panel of Y against X, with Z taken out."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from pycimcc._results.diagnostics import Variable
from pycimcc._results.figures.canvas import COLOURS, Panel, label_x, literal

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

# The area of a dot in square points: that of the least weight, and the most that any may have.
DOT_AREA, LARGEST_AREA = 12.0, 70.0
# Along categories, the series stand side by side within this width.
DODGE = 0.5


def relation_panels(relation: dict[str, Any] | None) -> list[Panel]:
    return [] if relation is None else [partial(_draw_relation, relation=relation)]


def _draw_relation(axes: Axes, relation: dict[str, Any]) -> None:
    """A dot stands for the rows near it, and a line for their mean."""
    points, levels = relation["points"], tuple(relation["levels"])
    series = relation["smooth"].groupby("series", sort=False)
    weight = points["weight"]
    area = weight * min(DOT_AREA / weight.min(), LARGEST_AREA / weight.max())
    entries: list[tuple[Artist, str]] = []
    band: Artist | None = None
    for k, (label, rows) in enumerate(series):
        shift = DODGE * ((k + 0.5) / len(series) - 0.5) if levels else 0.0
        own, colour = points[points["series"] == label], COLOURS[k]
        sizes = np.maximum(area[own.index], 1)
        axes.scatter(own["x"] + shift, own["y"], s=sizes, color=colour, alpha=0.35, lw=0)
        x, mean, sd = rows["x"] + shift, rows["y"], rows["sd"]
        style = {"marker": "D", "linestyle": ":", "mec": "white", "ms": 7} if levels else {"lw": 2}
        (line,) = axes.plot(x, mean, color=colour, **style)  # type: ignore[arg-type]
        entries.append((line, literal(str(label), 32) if len(series) > 1 else "mean"))
        if sd.notna().any() and levels:
            band = axes.vlines(x, mean - sd, mean + sd, color=colour)
        elif sd.notna().any():
            band = axes.fill_between(x, mean - sd, mean + sd, color=colour, alpha=0.12, lw=0)
    if band is not None:
        entries.append((band, "\u00b1 1 standard deviation"))
    low, high = axes.get_ylim()
    axes.set_ylim(low, high + 0.07 * len(entries) * (high - low))
    axes.legend(*zip(*entries, strict=True), frameon=False, fontsize="x-small", loc="upper right")
    label_x(axes, Variable(relation["xlabel"], "x", "numeric", "", levels))
    axes.set_ylabel(literal(relation["ylabel"]))
