"""The cache of shared work."""

import numpy as np

from pycimcc._many.cache import WorkCache


def test_the_cache_drops_the_least_recently_used():
    cache, made = WorkCache(max_bytes=200), []
    for key in "abacab":
        cache.get(key, lambda key=key: made.append(key) or np.zeros(10))
    assert made == list("abcb")
    assert cache.nbytes == 160
