"""X or Y given Z: residual scores, uncorrelated and of unit variance."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, combinations

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from pycimcc._adjusted.conditioning import Conditioning
from pycimcc._adjusted.model import Model
from pycimcc._adjusted.scores import EXACT_FIT, CategoryScorer, NumberScorer, Scores
from pycimcc._adjusted.span import Span, chunks, inner
from pycimcc._columns import Column, Floats

# The scores whose residuals are scanned. Adjusted ones beyond trend and spread hardly follow Z.
SCANNED_ADJUSTED, SCANNED_OTHER = 2, 4
# An unadjusted score beyond the trend is kept only if Z leaves this share of its variance.
MIN_RESIDUAL_SHARE = 0.4
# A score is dropped if the scores before it leave less than this share of its variance.
MIN_NEW_SHARE = 1e-3
# Products are taken among this many first columns of a vector.
CROSSED = 4


@dataclass(frozen=True, eq=False)
class Fit:
    """Residual scores in four blocks (k, n): `trend`, `spread`, `shape` and `marginal`.

    `leverage` is the diagonal of the hat matrix, and `variance` is the fitted variance given Z,
    with mean one; each is (n,), or (1,) if constant. `added` names the terms that the regression
    gained, `unfitted` is the worth of one that it had no room for, and `free` is the share of the
    column's variance that it left.
    """

    trend: Floats
    spread: Floats
    shape: Floats
    marginal: Floats
    leverage: Floats
    variance: Floats
    rank: int
    reading: str
    added: tuple[str, ...]
    unfitted: float
    free: float
    span: Span

    @property
    def nbytes(self) -> int:
        """About the memory held, with what is computed on demand."""
        rows = sum(map(len, (self.trend, self.spread, self.shape, self.marginal))) + 6
        return 8 * rows * int(self.trend.shape[1]) + 2000

    @property
    def curved(self) -> Floats:
        """Up to three scores beyond the trend for each column, and at most six."""
        k = len(self.spread)
        return np.concatenate([self.spread[:6], self.shape[: max(min(3 * k, 6) - k, 2 * (not k))]])


def fit_column(column: Column, z: Conditioning) -> Fit:
    """Score a column that is not constant, and regress the scores on Z until nothing is missed."""
    scorer = CategoryScorer(column) if column.kind == "categorical" else NumberScorer(column)
    model = Model(z, continuous=scorer.reading == "continuous")
    while True:
        target = scorer.target(model.span)
        span = model.link(target)
        scores = scorer.scores(span, target)
        values = scores.values
        means = values.sum(1) / z.n
        explained = (span.remove_from(values) ** 2).sum(1) / z.n - means**2
        gram = inner(values, values) / z.n
        free = gram.diagonal() / (gram.diagonal() + np.maximum(explained, 0) + 1e-300)
        usable = _usable(scores, free)
        scanned = np.flatnonzero(usable)[: SCANNED_ADJUSTED if scores.adjusted else SCANNED_OTHER]
        if not len(scanned) or not model.grow(target, values[scanned]):
            break
        del scores, values  # The next round needs their memory.
    blocks = _orthonormalise(scores, gram, usable)
    variance = np.ones(1)
    if not scores.adjusted and len(blocks[0]):
        squares = np.einsum("kn,kn->n", blocks[0], blocks[0])
        variance = np.maximum(span.evaluate(span.coefficients(squares[None]))[0], 0)
        variance /= variance.mean()
    trend, spread, shape, marginal = blocks
    about = scorer.reading, tuple(model.added), model.unfitted, min(scores.free, free.max()), span
    return Fit(trend, spread, shape, marginal, span.leverage, variance, span.rank, *about)


def join(fits: Sequence[Fit], z: Conditioning) -> Fit:
    """The columns of a vector as one. Their scores alternate, lowest half-wave first.

    Products of the first columns join the marginal block, so that an interaction is seen.
    """
    if len(fits) == 1:
        return fits[0]
    blocks = []
    for name in ("trend", "spread", "shape", "marginal"):
        parts = [getattr(fit, name) for fit in fits]
        if name == "marginal":
            parts.append(
                np.array([a.trend[0] * b.trend[0] for a, b in combinations(fits[:CROSSED], 2)])
            )
            z.span.remove_from(parts[-1])
        order = np.argsort(np.concatenate([np.arange(len(part)) for part in parts]), kind="stable")
        values = np.concatenate(parts)[order]
        weights, _ = _gram_schmidt(values @ values.T / values.shape[1], np.arange(len(values)))
        blocks.append(weights @ values)
    leverage, variance = (
        np.mean(np.broadcast_arrays(*(getattr(fit, name) for fit in fits)), axis=0)
        for name in ("leverage", "variance")
    )
    trend, spread, shape, marginal = blocks
    rank, unfitted = max(fit.rank for fit in fits), max(fit.unfitted for fit in fits)
    about = (
        "vector",
        sum((fit.added for fit in fits), ()),
        unfitted,
        min(f.free for f in fits),
        fits[0].span,
    )
    return Fit(trend, spread, shape, marginal, leverage, variance, rank, *about)


def _usable(scores: Scores, free: Floats) -> np.ndarray:
    """Which scores to keep, given the share `free` (k,) of their variance that Z leaves."""
    usable = free > (10 * EXACT_FIT) ** 2
    unadjusted = sum(scores.sizes[:3]) if scores.adjusted else scores.sizes[0]
    usable[unadjusted:] &= free[unadjusted:] > MIN_RESIDUAL_SHARE
    return usable & usable[: scores.sizes[0]].any()


def _orthonormalise(scores: Scores, gram: Floats, usable: np.ndarray) -> list[Floats]:
    """The four blocks, in the memory of `scores`.

    Marginal scores are made orthogonal to the trend only: where Z explains little, they repeat
    the spread and shape scores.
    """
    edges = list(accumulate(scores.sizes))
    rows = np.flatnonzero(usable)
    weights, kept = _gram_schmidt(gram, rows[rows < edges[2]])
    if (marginal := rows[rows >= edges[2]]).size:
        more, more_kept = _gram_schmidt(gram, np.concatenate([[0], marginal]))
        weights, kept = np.concatenate([weights, more[1:]]), np.concatenate([kept, more_kept[1:]])
    values = scores.values
    for chunk in chunks(values.shape[1]):
        values[: len(kept), chunk] = weights @ values[:, chunk]
    ends = np.searchsorted(kept, edges).tolist()
    return [values[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def _gram_schmidt(gram: Floats, rows: np.ndarray) -> tuple[Floats, np.ndarray]:
    """Weights (kept, k) that make the functions `rows` orthonormal in turn, and the rows kept."""
    while len(rows):
        block = gram[rows[:, None], rows]
        root, failed = dpotrf(block, lower=True)
        weak = root.diagonal() ** 2 <= MIN_NEW_SHARE * block.diagonal() + EXACT_FIT**2
        if failed:
            weak[failed - 1] = True
        if not weak.any():
            break
        rows = np.delete(rows, weak.argmax())
    weights = np.zeros((len(rows), len(gram)))
    if len(rows):
        weights[:, rows] = dtrtri(root, lower=True)[0]
    return weights, rows
