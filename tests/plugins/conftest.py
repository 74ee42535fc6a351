import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def frame():
    """a -> c <- b and c -> d, where neither a nor b is correlated with c."""
    a, b, e, f = np.random.default_rng(0).normal(size=(4, 600))
    c = np.abs(a) + np.cos(2 * b) + 0.4 * e
    return pd.DataFrame({"a": a, "b": b, "c": c, "d": np.tanh(c) + 0.4 * f})
