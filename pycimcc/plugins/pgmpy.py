"""`mcc_test` as a conditional independence test of pgmpy."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

from pycimcc._input.tables import Table
from pycimcc._many.runner import CACHE_BYTES
from pycimcc.plugins._hosted import HostedRunner

__all__ = ["MCCTest"]


class MCCTest:
    """A callable for the ``ci_test`` argument of pgmpy's estimators and metrics.

    Text and categorical columns are read as categories, and each test drops its own incomplete
    rows.

    Parameters
    ----------
    data : DataFrame
        The frame that the estimator is fitted to.
    cache_bytes : int, default 512 MiB
        The most memory that work shared between tests may hold.

    Attributes
    ----------
    statistic_, p_value_, effect_size_ : float
        The outcome of the latest test.
    doubts : dict
        The warnings of each hypothesis that gave any.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> from pgmpy.causal_discovery import PC
    >>> chain = np.random.default_rng(0).normal(size=(400, 3)).cumsum(axis=1)
    >>> frame = pd.DataFrame(chain, columns=["a", "b", "c"])
    >>> search = PC(ci_test=MCCTest(frame), show_progress=False).fit(frame)
    >>> sorted(search.skeleton_.edges)
    [('a', 'b'), ('b', 'c')]
    """

    def __init__(self, data: Any, *, cache_bytes: int = CACHE_BYTES) -> None:
        self._table = Table(data)
        self._run = HostedRunner(cache_bytes)
        self._outcomes: dict[Hashable, tuple[float, float, float]] = {}
        self.doubts = self._run.doubts

    def is_independent(
        self,
        X: Hashable,
        Y: Hashable,
        Z: Iterable[Hashable] = (),
        significance_level: float = 0.05,
        **kwargs: Any,
    ) -> bool:
        """True if independence is not rejected. pgmpy's further arguments are ignored."""
        return self.run_test(X, Y, Z)[1] >= significance_level

    __call__ = is_independent

    def run_test(self, X: Hashable, Y: Hashable, Z: Iterable[Hashable] = ()) -> tuple[float, float]:
        """The effect size and the p-value: pgmpy compares the first with a threshold on effects."""
        given = tuple(sorted(Z, key=repr))
        key = frozenset((X, Y)), given
        if key not in self._outcomes:
            x, y, *z = map(self._table.column, (X, Y, *given))
            result = self._run([x], [y], z)
            self._outcomes[key] = result.statistic, result.pvalue, result.effect_size
        # pgmpy calls from several threads, so the answer must not be read back from attributes.
        _, pvalue, effect_size = outcome = self._outcomes[key]
        self.statistic_, self.p_value_, self.effect_size_ = outcome
        return effect_size, pvalue
