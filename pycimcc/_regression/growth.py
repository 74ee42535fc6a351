"""The rounds of searching, from the first span to one that leaves nothing harmful."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from pycimcc._base.columns import Floats
from pycimcc._regression.axis import NumericAxis
from pycimcc._regression.conditioning import Conditioning
from pycimcc._regression.curves import CurveScan
from pycimcc._regression.directions import propose_direction, propose_link
from pycimcc._regression.selection import STEP_SIZE, Misfit, Proposal, Response, select
from pycimcc._regression.span import Span
from pycimcc._regression.steps import propose_steps

# How often one search may add a term for pure noise: at first, and once a term has been found,
# since a function that needs one seldom needs just one.
FIRST_RATE, LATER_RATE = 0.015, 0.2
# Another round follows if this one passed its bars by so many times a harmless chi-square, since
# what it left may then not be harmless.
AGAIN = 7
# The regression stops after this many rounds, or at this share of the units that were free.
MAX_ROUNDS, MAX_SHARE = 5, 0.5
# The functions that one round may try and that all rounds may add, which bound the time.
MAX_TRIED, MAX_ADDED = 45, 90
# With fewer units left free, the searches can fit a discrete column exactly by chance.
EXACT_UNITS = 30
# Weighted sums closer than this differ by rounding alone.
TIED = 1e-8


class Growth(NamedTuple):
    """The final `span`, and the kinds of term `added` to the first.

    `rough` is the correlation of the nearest rows, if Z acts at the finest scale that they
    resolve, and otherwise 0.
    """

    span: Span
    added: tuple[str, ...] = ()
    rough: float = 0.0


def grow(z: Conditioning, respond: Callable[[Span], Response | None]) -> Growth:
    """Add terms while they pass. `respond` regresses on a span, and gives None if it is exact."""
    span = z.span
    added: list[str] = []
    if z.saturated or (response := respond(span)) is None:
        return Growth(span)
    search, misfit = _Search(z), Misfit(span, response, FIRST_RATE)
    limit = span.rank + int(min(MAX_SHARE * (z.units.n - span.rank), MAX_ADDED))
    for _ in range(MAX_ROUNDS):
        if not (proposals := _affordable(search.propose(misfit), limit - span.rank)):
            break
        span, worths = select(misfit, proposals, limit - span.rank)
        if span is misfit.span:
            break
        before = len(added)
        for proposal, worth in zip(proposals, worths.tolist(), strict=True):
            if worth:
                added.append(proposal.kind)
                if proposal.taken:
                    proposal.taken()
        if (response := respond(span)) is None:
            if z.units.n - span.rank < EXACT_UNITS:
                return Growth(misfit.span, tuple(added[:before]))
            return Growth(span, tuple(added))
        misfit = Misfit(span, response, LATER_RATE)
        if worths.sum() < AGAIN * misfit.harmless:
            break
    cells, rough = z.neighbourhoods.choose(misfit)
    del misfit, response  # The finer span needs their memory.
    if cells:
        return Growth(span.refined(cells), (*added, "cells"), rough)
    return Growth(span, tuple(added), rough)


def _affordable(proposals: Iterator[Proposal], room: int) -> list[Proposal]:
    """The proposals that promise most, up to MAX_TRIED functions. The first may have more."""
    chosen, size = [], 0
    for proposal in sorted(proposals, key=lambda p: p.term.size - p.gain):
        own = proposal.term.size
        if own <= room and (not size or own <= STEP_SIZE or size + own <= MAX_TRIED):
            chosen.append(proposal)
            size += own * (own > STEP_SIZE)
    return chosen


class _Search:
    """The searches, and what each has added so far."""

    def __init__(self, z: Conditioning) -> None:
        self._z, self._shapes = z, dict(z.shapes)
        self._curves = [z.curves] if z.numeric else []
        ordered = [int(isinstance(axis, NumericAxis)) for axis in z.axes]
        self._levels = z.level * np.outer(ordered, ordered)
        self._regions: list[np.ndarray] = []
        self._sums: list[Floats] = []

    def propose(self, misfit: Misfit) -> Iterator[Proposal]:
        z, response = self._z, misfit.response
        while self._sums:
            values = self._sums.pop()
            axis = NumericAxis(values, np.argsort(values), TIED)
            self._shapes[axis] = 1
            self._curves.append(CurveScan([axis], z.units))
        for scan in self._curves:
            yield from scan.propose(misfit, self._shapes)
        yield from propose_steps(misfit, self._shapes, self._regions)
        if len(z.axes) > 1:
            fitted = (response.values - response.residual)[z.units.a_row]
            yield from z.products.propose(misfit, self._levels)
            yield from propose_link(misfit, fitted)
            if len(z.numeric) > 1:
                yield from propose_direction(misfit, fitted, z.polynomials, self._sums.append)
