"""`mcc_test` as an independence test of DoWhy's graphical causal models."""

from __future__ import annotations

import uuid
from functools import lru_cache
from typing import Any

import pandas as pd

from pycimcc._base.columns import Column
from pycimcc._input import read_variables
from pycimcc._input.tables import Table
from pycimcc._many.runner import CACHE_BYTES
from pycimcc.plugins._callers import host_calls
from pycimcc.plugins._hosted import HostedRunner

__all__ = ["MCCTest"]


class MCCTest:
    """A callable for both ``independence_test`` and ``conditional_independence_test``.

    Pass it to ``falsify_graph``, ``refute_causal_structure`` and their relatives in ``dowhy.gcm``.
    Text is read as categories, and each test drops its own incomplete rows.

    Parameters
    ----------
    cache_bytes : int, default 512 MiB
        The most memory that work shared between tests may hold, in each worker.

    Attributes
    ----------
    doubts : dict
        The warnings of each hypothesis that gave any. Worker processes keep theirs, so pass
        ``n_jobs=1`` to DoWhy to see them here.

    Examples
    --------
    >>> import numpy as np
    >>> x, z, y = np.random.default_rng(0).normal(size=(3, 400)).cumsum(axis=0)
    >>> test = MCCTest()
    >>> test(x, y) < 0.001 < test(x, y, z)
    True
    """

    def __init__(self, *, cache_bytes: int = CACHE_BYTES) -> None:
        self._run = HostedRunner(cache_bytes)
        self._identity = uuid.uuid4().hex, cache_bytes
        self.doubts = self._run.doubts

    def __call__(self, X: Any, Y: Any, Z: Any = None) -> float:
        """The p-value. Each argument holds one variable, or one in each column."""
        return self._run.quick(*(_named_columns() or read_variables(X, Y, Z)))[1]

    def __reduce__(self) -> tuple[Any, ...]:
        return _copy_of, self._identity


@lru_cache(maxsize=1)
def _copy_of(identity: str, cache_bytes: int) -> MCCTest:
    """DoWhy sends a copy with each task. In a worker they are one, which warns once and caches."""
    return MCCTest(cache_bytes=cache_bytes)


def _named_columns() -> list[list[Column]] | None:
    """The columns that `falsify_graph` tests. The arrays that it passes lack names and types."""
    for call in host_calls("dowhy")[:1]:
        known = call.f_locals
        is_falsify = call.f_code.co_name == "_compute_p_value" and {"X", "Y", "Z"} <= set(known)
        if is_falsify and isinstance(known.get("data"), pd.DataFrame):
            table = Table(known["data"])
            sides = [known["X"]], [known["Y"]], known["Z"] or []
            return [[table.column(label) for label in side] for side in sides]
    return None
