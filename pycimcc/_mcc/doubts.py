"""A reason to distrust a small p-value: X and Y both change with Z faster than can be followed."""

from __future__ import annotations

from collections.abc import Iterator

from pycimcc._mcc.pair import Pair


def fit_doubts(pair: Pair, effect: float) -> Iterator[str]:
    """The errors of the two regressions enter as a product, so one good fit is enough."""
    if pair.x.rough * pair.y.rough > (effect / 2) ** 2:
        yield (
            "The regressions of X and Y on Z may fit poorly: both change with Z at the finest "
            "scale that the rows resolve. What they share of Z can pass for dependence, so the "
            "p-value may be too small. Add the missing function of Z as a column of Z, use fewer "
            "columns, or collect more rows."
        )
