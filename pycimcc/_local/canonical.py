"""Canonical analysis of local covariance matrices (Huang 2010, section 3.1)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pycimcc._base.columns import Floats

# Basis functions are of order one, so a direction with less variance than this is rounding error.
NULL_VARIANCE = 1e-12


class Canonical(NamedTuple):
    """Coefficients `rho` (..., r), descending, and weights `a` (..., p, r) and `b` (..., q, r)."""

    rho: Floats
    a: Floats
    b: Floats


def whitener(covariance: Floats) -> Floats:
    """W (..., p, p) such that W' covariance W is the identity, with null directions zeroed."""
    variances, directions = np.linalg.eigh(covariance)
    alive = variances > NULL_VARIANCE
    return directions * (alive / np.sqrt(np.where(alive, variances, 1.0)))[..., None, :]


def canonical_analysis(sxx: Floats, sxy: Floats, syy: Floats) -> Canonical:
    """Maximise a' sxy b subject to a' sxx a = b' syy b = 1, for a stack of windows.

    Shapes are (..., p, p), (..., p, q) and (..., q, q). Singular covariances are analysed on
    their range, and a zero covariance gives rho = 0.
    """
    return canonical_pairs(whitener(sxx), sxy, whitener(syy))


def canonical_pairs(wx: Floats, sxy: Floats, wy: Floats) -> Canonical:
    """The same, given the whiteners of the two sides."""
    u, rho, vt = np.linalg.svd(wx.swapaxes(-1, -2) @ sxy @ wy, full_matrices=False)
    return Canonical(np.minimum(rho, 1.0), wx @ u, wy @ vt.swapaxes(-1, -2))
