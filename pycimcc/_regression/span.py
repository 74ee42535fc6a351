"""Least squares on a set of functions of Z that can grow without being factorised again."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from pycimcc._base.columns import Floats, Indices

# The values (k, n) of k functions at the rows, dense or sparse.
Term = Any

# A new direction with a smaller share of its squared norm outside the span is left out. Normal
# equations lose that factor of precision. A dense term regains it below WELL_CONDITIONED by a
# second pass, which a sparse one cannot afford.
COLLINEAR, SPARSE_COLLINEAR, WELL_CONDITIONED = 1e-7, 1e-5, 1e-3
# Leverages cost n k^2. With more rows than this, and a smaller mean, they are taken to be equal.
LEVERAGE_ROWS, NEGLIGIBLE_LEVERAGE = 1500, 0.06
# Rows handled at once, so that temporaries stay in the processor's cache.
CHUNK = 8192
# BLAS multiplies without first copying the factors up to about this many operations.
SMALL_PRODUCT = 400_000
# A sparse term with a larger share of nonzero entries is squared faster as dense pieces.
DENSE_SHARE = 0.1


def chunks(n: int, size: int = CHUNK) -> list[slice]:
    """Slices that cover n rows."""
    return [slice(start, start + size) for start in range(0, n, size)]


def dense(term: Term) -> Floats:
    return term if isinstance(term, np.ndarray) else term.toarray()  # type: ignore[no-any-return]


def inner(a: Term, b: Term) -> Floats:
    """The inner products (k, m) of the rows of `a` (k, n) and `b` (m, n)."""
    n = a.shape[1]
    if isinstance(a, np.ndarray) and isinstance(b, np.ndarray):
        if n <= CHUNK:
            return a @ b.T
        size = max(SMALL_PRODUCT // (len(a) * len(b) + 1), 512)
        return np.sum([a[:, rows] @ b[:, rows].T for rows in chunks(n, size)], axis=0)
    if a is b and a.nnz > DENSE_SHARE * a.shape[0] * n:
        return np.sum([(part := dense(a[:, rows])) @ part.T for rows in chunks(n)], axis=0)
    return dense(a @ b.T)


def products(a: Floats, b: Floats) -> Floats:
    """Every row of `a` (p, n) times every row of `b` (q, n), as (p q, n)."""
    return (a[:, None] * b).reshape(-1, a.shape[1])


def stack(terms: Sequence[Term]) -> Term:
    """One term from several, sparse if any of them is."""
    if any(map(sparse.issparse, terms)):
        return sparse.vstack([sparse.csc_array(term) for term in terms], format="csc")
    return np.concatenate(terms)


class Regression(NamedTuple):
    """Some `values` (n,), with their `coefficients` (rank,) on a span and their `residual` (n,)."""

    values: Floats
    coefficients: Floats
    residual: Floats


@dataclass(frozen=True, eq=False)
class Span:
    """The span of `terms`, with the orthonormal basis `weights @ stack(terms)`.

    The first `ranks[0]` basis functions span the first term, and so on. `mixing` holds the
    share of each function of the last term in each basis function that it added.
    """

    terms: tuple[Term, ...]
    weights: Floats
    ranks: tuple[int, ...]
    mixing: Floats

    @classmethod
    def of(cls, term: Term) -> Span:
        nothing = np.empty((0, 0))
        return cls((), nothing, (), nothing).extend(term)

    @property
    def rank(self) -> int:
        return len(self.weights)

    def extend(self, term: Term) -> Span:
        """A span with the functions in `term` as well. It shares the other terms with this one."""
        span, weakest = self._append(term)
        if weakest > WELL_CONDITIONED or not isinstance(term, np.ndarray):
            return span
        # Rounding errors would multiply from term to term. Orthogonalising twice removes them.
        again, _ = self._append(span.evaluate(np.eye(span.rank)[self.rank :]))
        return replace(again, mixing=again.mixing @ span.mixing)

    def _append(self, term: Term) -> tuple[Span, float]:
        """The larger span, and the least share of a new direction that lay outside this one."""
        gram = inner(term, term)
        norms = np.sqrt(np.maximum(gram.diagonal(), 1e-300))
        inside = self.coefficients(term) if self.terms else np.empty((len(gram), 0))
        sizes, directions = np.linalg.eigh((gram - inside @ inside.T) / norms / norms[:, None])
        new = sizes > (COLLINEAR if isinstance(term, np.ndarray) else SPARSE_COLLINEAR)
        own = (directions[:, new] / np.sqrt(sizes[new])).T / norms
        old = self.weights.shape[1]
        weights = np.zeros((self.rank + len(own), old + len(gram)))
        weights[: self.rank, :old] = self.weights
        weights[self.rank :, :old] = -own @ inside @ self.weights
        weights[self.rank :, old:] = own
        span = Span((*self.terms, term), weights, (*self.ranks, len(own)), own)
        return span, sizes[new].min(initial=1.0)

    def coefficients(self, values: Term) -> Floats:
        """Coordinates (m, rank) of `values` (m, n) on the orthonormal basis."""
        products = [inner(values, term) for term in self.terms]
        return (products[0] if len(products) == 1 else np.hstack(products)) @ self.weights.T

    def regress(self, *values: Floats) -> list[Regression]:
        """The regression of each of the arrays (n,)."""
        residuals = np.array(values)
        coefficients = self.remove_from(residuals)
        return list(map(Regression, values, coefficients, residuals))

    def compact(self) -> Span:
        """The same span with its orthonormal basis as the only term, which is quicker to use."""
        return replace(self, terms=(self.basis(slice(None)),), weights=np.eye(self.rank))

    def evaluate(self, coefficients: Floats) -> Floats:
        """The functions (m, n) with these `coefficients` (m, rank)."""
        fitted = np.zeros((len(coefficients), self.terms[0].shape[1]))
        self._subtract(-coefficients, fitted)
        return fitted

    def remove_from(self, values: Floats) -> Floats:
        """Turn `values` (m, n) into their residuals, in place, and return their coefficients."""
        coefficients = self.coefficients(values)
        self._subtract(coefficients, values)
        return coefficients

    def _subtract(self, coefficients: Floats, values: Floats) -> None:
        on_terms, start = coefficients @ self.weights, 0
        parts = [(on_terms[:, start : (start := start + t.shape[0])], t) for t in self.terms]
        full = [(own, term) for own, term in parts if isinstance(term, np.ndarray)]
        for rows in chunks(values.shape[1], max(SMALL_PRODUCT // (on_terms.size + 1), 512)):
            piece = values[:, rows]
            for own, term in full:
                piece -= own @ term[:, rows]
        for own, term in parts:
            if not isinstance(term, np.ndarray):
                for row, weights in zip(values, own, strict=True):
                    row -= term.T @ weights

    def squared_t(self, coefficients: Floats, count: int) -> Floats:
        """What each of the last `count` functions explains beyond all others, in squares."""
        mixing = self.mixing[:, -count:]
        newest = coefficients[self.rank - len(mixing) :]
        return np.asarray((newest @ mixing) ** 2 / ((mixing**2).sum(0) + 1e-300))

    def basis(self, rows: slice | Indices) -> Floats:
        """The orthonormal basis (rank, rows)."""
        return np.asarray(self.weights @ np.concatenate([dense(t[:, rows]) for t in self.terms]))

    @cached_property
    def leverage(self) -> Floats:
        """The diagonal of the hat matrix: (n,), or (1,) if all of it is negligible."""
        n = self.terms[0].shape[1]
        if self.rank == 1 or (n > LEVERAGE_ROWS and self.rank < NEGLIGIBLE_LEVERAGE * n):
            return np.array([self.rank / n])
        leverage = np.empty(n)
        for rows in chunks(n):
            basis = self.basis(rows)
            leverage[rows] = np.einsum("kn,kn->n", basis, basis)
        return np.minimum(leverage, 1.0)
