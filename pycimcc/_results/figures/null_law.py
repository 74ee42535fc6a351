"""The panel of the statistic on its null law."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from pycimcc._results.figures.canvas import COLOURS
from pycimcc._results.null_laws import NullLaw
from pycimcc._results.summary import format_pvalue

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_null(axes: Axes, null: NullLaw, statistic: float, p: float) -> None:
    curve = null.curve()
    x, density = curve["x"], curve["density"]
    axes.plot(x, density, color="0.3", label="null law")
    critical = null.isf(0.05)
    axes.fill_between(x, density, where=list(x >= critical), color="0.8", label="upper 5%")
    label = f"statistic {statistic:.3g}"
    if len(x) and statistic > x[-1] + np.ptp(x):
        # To scale, the law would shrink to a spike at the left edge.
        edge = x[-1] + 0.3 * np.ptp(x)
        axes.plot(
            edge, 0, ">", color=COLOURS[1], ms=9, clip_on=False, label=f"{label}, off the scale"
        )
    else:
        axes.axvline(statistic, ymax=0.65, color=COLOURS[1], label=label)
    axes.set(xlabel="statistic", ylabel="density", ylim=(0, None))
    axes.set_title(f"p-value {format_pvalue(p)}", fontsize="medium")
    axes.legend(fontsize="small", frameon=False)
