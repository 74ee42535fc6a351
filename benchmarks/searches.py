"""What each search of the regression on Z is worth: the level when it is taken out.

python benchmarks/searches.py
"""

from contextlib import nullcontext
from functools import partial
from unittest import mock

import numpy as np
import real_cases
import scenarios_more
import scenarios_thin
from tabulating import run_tables, samples

import pycimcc
from pycimcc._regression import curves, growth, neighbours, products

SEARCHES = {
    "curves": (curves.CurveScan, "propose", ()),
    "products": (products.ProductScan, "propose", ()),
    "steps": (growth, "propose_steps", ()),
    "links": (growth, "propose_link", ()),
    "directions": (growth, "propose_direction", ()),
    "cells": (neighbours.Neighbourhoods, "choose", (None, 0.0)),
}
SIMULATED = scenarios_more.NULLS | scenarios_thin.NULLS
# name: (the null, n)
NULLS = {
    **{name: (SIMULATED[name], 500) for name in ("fast_sine_d3", "triple_product", "tree_d3")},
    **{name: (SIMULATED[name], 500) for name in ("steep_binary_d5", "two_sums_d20")},
    "county": (partial(real_cases.sample, real_cases.CASES["county"]), 5000),
}


def removed(runs):
    for search in ("nothing", *SEARCHES):
        owner, attribute, nothing = SEARCHES.get(search, (None, None, None))
        with mock.patch.object(owner, attribute, return_value=nothing) if owner else nullcontext():
            pvalues = {
                name: [pycimcc.mcc_test(*s).pvalue for s in samples(name, make, runs, n)]
                for name, (make, n) in NULLS.items()
            }
        rates = {f"`{name}`": f"{np.mean(np.array(p) <= 0.05):.2f}" for name, p in pvalues.items()}
        yield {"taken out": search} | rates


if __name__ == "__main__":
    run_tables("searches", __doc__, {removed: 100})
