"""Each search finds its kind of function, and none of them chases noise."""

import numpy as np
import pytest

from pycimcc._base.columns import Column, Rows
from pycimcc._regression import Conditioning, Response, grow


def regress(z, values, *, even=True, rows=None):
    """The growth for these `values` alone, and the fitted mean."""
    columns = tuple(Column(f"z{j}", "numeric", column) for j, column in enumerate(z))

    def respond(span):
        residual = values[None].copy()
        span.remove_from(residual)
        return Response(values, residual[0], residual, even)

    growth = grow(Conditioning(columns, rows or Rows(len(values))), respond)
    return growth, values - respond(growth.span).residual


FUNCTIONS = {
    "curve": (1, lambda z: np.sin(7 * z[0])),
    "product": (6, lambda z: z[1] * z[4] + z[0] * z[2] * z[3]),
    "step": (3, lambda z: 2.0 * (z[0] > 0.4) * (z[2] < 0.3) + np.floor(z[1])),
    "direction": (6, lambda z: np.sin(z[:4].sum(0))),
}


@pytest.mark.parametrize("kind", FUNCTIONS)
def test_a_search_leaves_little_of_its_kind_of_function(kind):
    (d, function), rng = FUNCTIONS[kind], np.random.default_rng(0)
    z, noise = rng.standard_normal((d, 2000)), 0.3
    mean = function(z)
    growth, fitted = regress(z, mean + noise * rng.standard_normal(2000))
    assert kind in growth.added
    # Noise alone puts an error of `rank` variances into a fit, with deviation sqrt(2 rank).
    rank = growth.span.rank
    assert np.square(fitted - mean).sum() / noise**2 < 1.5 * rank + 4 * np.sqrt(2 * rank)


def test_cells_take_up_the_effects_of_places_that_no_term_follows():
    rng = np.random.default_rng(1)
    place = np.arange(3000) // 15
    z = rng.standard_normal((3, 200))[:, place] + 0.01 * rng.standard_normal((3, 3000))
    effects = rng.standard_normal(200)[place]
    growth, fitted = regress(z, effects + rng.standard_normal(3000))
    assert "cells" in growth.added
    assert np.polyfit(effects, fitted, 1)[0] > 0.85


@pytest.mark.parametrize("kind", ["noise", "rare events", "copies", "groups"])
def test_terms_are_seldom_added_for_noise(kind):
    rng, spare = np.random.default_rng(2), []
    for _ in range(60):
        z, values = rng.standard_normal((3, 300)), rng.standard_normal(300)
        rows = None
        if kind == "rare events":
            values = 1.0 * (values > 1.9)
        if kind == "copies":
            drawn = rng.integers(0, 300, 300)
            z, values = z[:, drawn], values[drawn]
        if kind == "groups":
            groups = np.arange(300) // 10
            z[0], values, rows = z[0, groups], values[groups], Rows(300, groups=groups)
        growth, _ = regress(z, values, even=kind != "rare events", rows=rows)
        spare.append(growth.span.rank - sum(growth.span.ranks[:3]))
    assert np.mean(spare) < 0.02 * 300
