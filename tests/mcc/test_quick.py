"""The short way to a p-value, against the whole test."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from pycimcc._base.warning import silenced
from pycimcc._input import read_sample
from pycimcc._many.cache import WorkCache
from pycimcc._mcc.quick import quick_mcc
from pycimcc._mcc.run import run_mcc

SHARED = {
    "nothing": lambda z, rng: 0,
    "line": lambda z, rng: z,
    "fast wave": lambda z, rng: 3 * np.sin(len(z) / 4 * z),
    "noise": lambda z, rng: 9 * rng.normal(size=len(z)),
    "walk": lambda z, rng: rng.normal(size=len(z)).cumsum(),
}


@given(st.integers(0, 99), st.sampled_from([30, 300]), st.sampled_from([*SHARED]), st.booleans())
def test_it_gives_the_same_numbers_and_hides_no_warning(seed, n, shared, y_is_z):
    rng = np.random.default_rng(seed)
    x, y, z = rng.normal(size=(3, n))
    common = SHARED[shared](z, rng)
    sample = read_sample(x + common, z if y_is_z else y + common, z)
    with silenced():
        result = run_mcc(sample)
    quick = quick_mcc(sample, WorkCache(0))
    assert quick is None or (quick, result.diagnostics.warnings) == (tuple(result), ())


def test_ordinary_data_take_the_short_way():
    x, y, z = np.random.default_rng(0).normal(size=(3, 500)).cumsum(axis=0)
    assert quick_mcc(read_sample(x, y, z), WorkCache(0))[1] < 1e-6
