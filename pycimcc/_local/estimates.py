"""The tables `local` and `functions` of a result, from a local canonical analysis."""

from __future__ import annotations

from typing import Any

import numpy as np

from pycimcc._base.columns import Column, Floats, is_discrete
from pycimcc._local.analysis import LocalFit, Side, shares
from pycimcc._local.band import confidence_band
from pycimcc._local.windows import Windows


def estimate_columns(fit: LocalFit, level: float, *, correct: bool) -> dict[str, Floats]:
    """rho with its band, 1 - exp(-sum rho_i^2), and every raw canonical coefficient."""
    band = confidence_band(fit, level)
    rho, total = fit.rho[:, 0], np.square(fit.rho).sum(axis=1)
    if correct:
        rho = band.corrected
        total = np.maximum(total - fit.ranks.prod(axis=1) / np.maximum(fit.n_eff, 1), rho**2)
    return {
        "n_eff": fit.n_eff,
        "rho": rho,
        "lower": band.lower,
        "upper": np.maximum(band.upper, rho),
        "share": shares(fit.mass * rho**2),
        "combined": -np.expm1(-total),
        **{f"rho_raw_{i}" if i > 1 else "rho_raw": raw for i, raw in enumerate(fit.rho.T, start=1)},
    }


def function_columns(fit: LocalFit, x: Side, y: Side) -> dict[str, Any]:
    """One row for each window and each bin of each column, where the window has weight."""
    labelled = [("f", bins) for bins in x.bins] + [("g", bins) for bins in y.bins]
    described = [
        (name, bins.column.name, value, _label(bins.column, value))
        for name, bins in labelled
        for value in bins.values
    ]
    scores = np.hstack([fit.f, fit.g])
    point, position = np.nonzero(~np.isnan(scores))
    keys = "function", "variable", "value", "label"
    table = {
        k: np.array(v)[position] for k, v in zip(keys, zip(*described, strict=True), strict=True)
    }
    own = {"score": scores[point, position], "weight": fit.bin_shares[point, position]}
    return {"point": point, **table, **own}


def densities(fit: LocalFit, sets: list[Windows]) -> Floats:
    """The density of Z in each window of these `sets`."""
    masses = np.split(fit.mass, np.cumsum([len(windows) for windows in sets])[:-1])
    return np.concatenate([w.density(mass) for w, mass in zip(sets, masses, strict=True)])


def readings(columns: tuple[Column, ...], total: float | None = None) -> dict[Any, str]:
    """How columns that may be either smoothed or matched exactly are treated."""
    return {
        c: "discrete" if is_discrete(c, total) else "continuous" for c in columns if not c.levels
    }


def _label(column: Column, value: float) -> str | None:
    return column.levels[int(value)] if column.levels else None
