"""What the test found: the view that shows the most dependence, with its size, sign and kind."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pycimcc._base.columns import Column, Sample
from pycimcc._local import size
from pycimcc._mcc.combination import LandauNull
from pycimcc._mcc.components import Component
from pycimcc._mcc.evidence import Evidence
from pycimcc._mcc.pair import Pair
from pycimcc._mcc.sandwich import Sandwich
from pycimcc._mcc.views import MARGINAL, SHAPE, SPREAD, TREND, View, Views

# A component opens its views if it alone would make the test reject at this level.
LEVEL = 0.05
# The last block of scores that each block of a component needs.
BLOCKS = {"trend": TREND, "spread": SPREAD, "curved": SHAPE, "shape": SHAPE, "marginal": MARGINAL}


class Estimate(NamedTuple):
    """A `view`, the correlation `rho` that it reaches, and the standard `error` of atanh(rho)."""

    view: View
    rho: float
    error: float

    @property
    def fisher(self) -> float:
        return math.atanh(min(self.rho, size.LARGEST_RHO))


class Finding:
    """The `view` to report, its `effect` size and `kind`, and the signed `correlation`.

    It is the plain trend unless a richer view, which the test's own components support, is
    larger by more than chance allows. The rest of a result is worked out from it when first read,
    so its `sample` holds copies of the columns, which the caller may go on to change.
    Without `evidence` it is the trend.
    """

    def __init__(self, pair: Pair, evidence: Evidence | None, *, serial: bool = False) -> None:
        self.sample = _copy(pair.sample)
        self.views = Views(pair, self.sample.rows)
        rank = max(pair.x.span.rank, pair.y.span.rank)
        self.sandwich = Sandwich(self.sample.rows, rank, serial=serial)
        self.pvalue = float(LandauNull().sf(evidence.statistic)) if evidence else 0.0
        self._trend = self.views.overall((TREND, TREND))
        self._estimate = estimate = (
            self._choose(evidence) if evidence else self._evaluate(self._trend)
        )
        self.view = view = estimate.view
        self.effect = float(size.corrected(estimate.fisher, estimate.error, view.df, view.null_df))
        self.kind = self._kind()
        self.ordered = _has_order(self.sample.x) and _has_order(self.sample.y)
        self.correlation = self.views.correlation if self.ordered else None

    def interval(self) -> dict[str, Any]:
        """What the confidence limits are computed from, at any level."""
        return self._interval

    @cached_property
    def signed_view(self) -> View | None:
        """The trend along the axes of the `view`, if it has any and the trend has one sign."""
        if not self.view.axes or self._trend.df > 1:
            return None
        if self.view.left.ndim == 1:
            return self.view
        return max(self.views.along(self.view.axes, TREND), key=self._seeming_merit, default=None)

    @cached_property
    def _interval(self) -> dict[str, Any]:
        estimates = [self._estimate, *map(self._evaluate, self._rivals())]
        upper = {
            "fisher": [each.fisher for each in estimates],
            "error": [each.error for each in estimates],
            "df": [
                float(size.fitted_degrees((e.fisher / e.error) ** 2, e.view.df, e.view.null_df))
                for e in estimates
            ],
        }
        return {
            "upper": upper,
            "lower": dict(zip(("fisher", "error", "df"), self._lower(), strict=True)),
            "freedom": float(self.sandwich.freedom),
            "pvalue": self.pvalue,
        }

    def _lower(self) -> tuple[float, float, float]:
        """Fisher's transform, its error and its degrees of freedom, for the lower limit.

        In a table of agreement several canonical coefficients are equal, and the largest estimate
        is then too large. So those that may be equal are pooled.
        """
        view, rho, error = self._estimate
        m, (p, q) = 1, (view.left.shape[-1], view.right.shape[-1])
        windows = view.df / (p + q - 1)
        if view.spectrum is not None and view.blocks == (TREND, TREND) and rho > 0:
            m = size.tied(view.spectrum, error * (1 - rho**2) * windows**0.5)
            rho *= float(np.mean(view.spectrum[:m] ** 2) ** 0.5 / view.spectrum[0])
        df = min(m * view.null_df, windows * p * q)
        return math.atanh(min(rho, size.LARGEST_RHO)), error / m**0.5, float(df)

    def _choose(self, evidence: Evidence) -> Estimate:
        """The view of the highest merit. Its true error can only lower the merit that it seems
        to have, so most views are never evaluated.
        """
        strength = np.log(np.maximum(evidence.moments.weight, 1e-300)) - evidence.log_pvalues
        found = np.flatnonzero(strength > -math.log(LEVEL))
        components = [evidence.components[g] for g in found[np.argsort(-strength[found])].tolist()]
        views = list(filter(self._fits, self._opened(components)))
        views += filter(self._fits, self._joined(views))
        if not views or evidence.log_pvalues[0] < math.log(LEVEL):
            views.append(self._trend)
        best, highest = None, -math.inf
        for view in sorted(views, key=self._seeming_merit, reverse=True):
            if self._seeming_merit(view) > highest:
                estimate = self._evaluate(view)
                if (merit := self._merit(view, estimate.rho, estimate.error**2)) > highest:
                    best, highest = estimate, merit
        assert best is not None
        return best

    def _opened(self, components: list[Component]) -> Iterator[View]:
        """The richer views that these components, the strongest first, call for."""
        views = self.views
        overall = {(BLOCKS[c.x], BLOCKS[c.y]) for c in components if not c.axes}
        overall.discard((TREND, TREND))
        overall |= {(max(a, k), max(b, k)) for a, b in overall for k in (SPREAD, SHAPE)}
        distinct = {views.counts(blocks): blocks for blocks in sorted(overall, reverse=True)}
        distinct.pop(views.counts((TREND, TREND)), None)
        if distinct:
            views.whitened(*map(max, zip(*distinct, strict=True)))
            yield from map(views.overall, distinct.values())
        # Of the components with the same scores and as many axes, the strongest stands for all.
        local = {(c.kind, len(c.axes)): c.axes for c in reversed(components) if c.axes}
        if self._trend.df == 1 and ("trend", 1) in local:
            del local["trend", 1]
            yield from views.trends_along(list(range(len(self.sample.z))))
        for (kind, _), axes in local.items():
            yield from views.along(axes, TREND if kind == "trend" else SPREAD)

    def _joined(self, views: list[View]) -> Iterable[View]:
        """Curved views along Z, if a curved view and a trend along Z both improve on the trend."""
        plain = self._seeming_merit(self._trend)
        better = [view for view in views if self._seeming_merit(view) > plain]
        local = [view for view in better if view.axes]
        if not local or any(view.blocks[0] != TREND for view in local):
            return ()
        # A trend along Z by itself gives the spreads a correlation of its square.
        trend, variance = max(local, key=self._seeming_merit), 1 / self.sandwich.free
        curved = (view for view in better if not view.axes)
        if any(self._merit(view, max(view.rho - trend.rho**2, 0), variance) > 0 for view in curved):
            return self.views.along(trend.axes, SPREAD)
        return ()

    def _rivals(self) -> Iterator[View]:
        """Views that may hold more than the chosen one: the best curved one, the best along Z,
        and the finer ones of its own form.
        """
        views, own, axes = self.views, self.view, list(range(len(self.sample.z)))
        a, b = own.blocks
        curved = [views.overall((max(a, k), max(b, k))) for k in (SHAPE, SPREAD)]
        families: list[Iterable[View]] = [curved[:1] if max(a, b) > TREND else curved]
        if self._trend.df == 1 and axes:
            families.append(views.trends_along(axes))
        elif not own.axes:
            families.append(view for j in axes for view in views.along((j,), TREND))
        if own.axes:
            families += [[view] for view in views.along(own.axes, a) if view.df > own.df]
            if views.counts((SPREAD, SPREAD)) != views.counts(own.blocks):
                families.append(views.along(own.axes, SPREAD))
        for family in families:
            best = max(filter(self._fits, family), key=self._seeming_merit, default=own)
            if (best.df, best.axes) != (own.df, own.axes):
                yield best

    def _kind(self) -> str:
        view, views = self.view, self.views
        if views.counts(view.blocks) == views.counts((TREND, TREND)):
            return "trend"
        trends = [self._trend, *(views.along(view.axes, TREND) if view.axes else ())]
        trend = max(each.rho**2 - (each.null_df - 1) * self._estimate.error**2 for each in trends)
        spread = 1.0 if max(view.blocks) == SPREAD else views.overall((SPREAD, SPREAD)).rho
        return size.kind_of(self.effect, max(trend, 0) ** 0.5, spread, changing=bool(view.axes))

    def _fits(self, view: View) -> bool:
        return size.ROWS_PER_DIRECTION * view.df <= self.sandwich.free

    def _evaluate(self, view: View) -> Estimate:
        rho, influence = self.views.evaluate(view)
        return Estimate(view, rho, self.sandwich.fisher_error(rho, influence))

    def _merit(self, view: View, rho: float, variance: float) -> float:
        rivals = math.comb(len(self.sample.z), len(view.axes))
        chance = size.allowance(view.null_df, self._trend.null_df, rivals)
        return size.information(rho) - chance * variance

    def _seeming_merit(self, view: View) -> float:
        return self._merit(view, view.rho, 1 / self.sandwich.free)


def _has_order(side: tuple[Column, ...]) -> bool:
    return len(side) == 1 and side[0].kind != "categorical"


def _copy(sample: Sample) -> Sample:
    x, y, z = (
        tuple(replace(column, values=column.values.copy()) for column in columns)
        for columns in (sample.x, sample.y, sample.z)
    )
    design = sample.design
    if design is not None and design.weights is not None:
        design = replace(design, weights=design.weights.copy())
    return replace(sample, x=x, y=y, z=z, design=design)
