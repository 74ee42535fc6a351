"""Which panels the figure of a test or of a measure has."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from pycimcc._results.figures.canvas import (
    Panel,
    draw_message,
    draw_panels,
)
from pycimcc._results.figures.functions import function_panels
from pycimcc._results.figures.null_law import draw_null
from pycimcc._results.figures.relation import relation_panels
from pycimcc._results.figures.rho import rho_panels
from pycimcc._results.records import MeasureRecord, OutcomeRecord

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_result(result: OutcomeRecord) -> Figure:
    """The figure of a test."""
    variables = result.diagnostics.variables
    if result.diagnostics.degenerate is not None:
        panels: list[Panel] = [partial(draw_message, text=result.diagnostics.warnings[-1])]
    else:
        along = result.dependence.along if result.dependence else None
        panels = [
            *relation_panels(result.relation),
            *rho_panels(result.local, variables, first=along),
            partial(draw_null, null=result.null, statistic=result.statistic, p=result.pvalue),
            *function_panels(result.functions, result.local, variables),
        ]
    return draw_panels(panels, f"Null hypothesis: {result.hypothesis}")


def plot_measure(measure: MeasureRecord) -> Figure:
    """The figure of an estimate of rho(z)."""
    variables = measure.diagnostics.variables
    panels = rho_panels(
        measure.local, variables, level=measure.confidence_level, signed_first=False
    )
    panels += relation_panels(measure.relation)
    panels += function_panels(measure.functions, measure.local, variables)
    return draw_panels(panels, f"The {measure.description}")
