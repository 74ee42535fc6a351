"""`mcc_test` as a conditional independence test of pgmpy."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from itertools import chain
from types import FrameType
from typing import Any

import pandas as pd

from pycimcc._base.errors import InputError, PycimccWarning
from pycimcc._base.warning import warn
from pycimcc._input.tables import Table
from pycimcc._many.runner import CACHE_BYTES
from pycimcc.plugins._callers import calls_in_any_thread, host_calls
from pycimcc.plugins._hosted import HostedRunner, fingerprint

__all__ = ["MCCTest"]


class MCCTest:
    """A callable for the ``ci_test`` argument of pgmpy's estimators and metrics.

    It tests the frame that pgmpy is fitting or scoring, so one object serves many folds or
    resamples. Text and categorical columns are read as categories, and each test drops its own
    incomplete rows.

    Parameters
    ----------
    data : DataFrame, optional
        The frame to test when you call the object yourself.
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
    >>> search = PC(ci_test=MCCTest(), show_progress=False).fit(frame)
    >>> sorted(search.skeleton_.edges)
    [('a', 'b'), ('b', 'c')]
    """

    def __init__(self, data: Any = None, *, cache_bytes: int = CACHE_BYTES) -> None:
        if data is not None:
            Table(data)  # Refuses at once what is no table.
        self._data = data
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
    ) -> Any:
        """True if independence is not rejected.

        As in ``pgmpy.estimators``, ``data`` is the frame to test, and ``boolean=False`` asks for
        the pair that `run_test` gives. Further arguments are ignored.
        """
        outcome = self._test(X, Y, Z, kwargs.get("data"))
        return outcome[1] >= significance_level if kwargs.get("boolean", True) else outcome

    __call__ = is_independent

    def run_test(self, X: Hashable, Y: Hashable, Z: Iterable[Hashable] = ()) -> tuple[float, float]:
        """The effect size and the p-value: pgmpy compares the first with a threshold on effects."""
        return self._test(X, Y, Z, None)

    def _test(self, X: Hashable, Y: Hashable, Z: Any, data: Any) -> tuple[float, float]:
        table = Table(self._frame() if data is None else data)
        given = [Z] if isinstance(Z, str) else sorted(Z, key=repr)
        x, y, *z = map(table.column, (X, Y, *given))
        # By values, not by names: the next call may come with other rows.
        key = frozenset(map(fingerprint, (x, y))), tuple(map(fingerprint, z))
        if key not in self._outcomes:
            result = self._run([x], [y], z)
            self._outcomes[key] = result.statistic, result.pvalue, result.effect_size
        # pgmpy calls from several threads, so the answer must not be read back from attributes.
        _, pvalue, effect_size = outcome = self._outcomes[key]
        self.statistic_, self.p_value_, self.effect_size_ = outcome
        return effect_size, pvalue

    def _frame(self) -> Any:
        calls = host_calls("pgmpy")
        if calls and (frame := _frame_in_use(calls)) is not None:
            return frame
        if self._data is None:
            raise InputError(
                "MCCTest cannot see which frame to test, as happens in a worker process or outside "
                "pgmpy. Pass it: MCCTest(frame)."
            )
        if calls:
            warn(
                "MCCTest cannot see which frame pgmpy is fitting, as happens in a worker process, "
                "so it tests the frame that it was given. Make sure that they are the same.",
                PycimccWarning,
            )
        return self._data


def _frame_in_use(calls: list[FrameType]) -> pd.DataFrame | None:
    """pgmpy passes only names. In a worker thread, the frame is where the same search began."""
    search = calls[0].f_locals.get("self")
    elsewhere = (c for c in calls_in_any_thread("pgmpy") if c.f_locals.get("self") is search)
    for call in chain(calls, () if search is None else elsewhere):
        for name in "data", "X":
            if isinstance(frame := call.f_locals.get(name), pd.DataFrame):
                return frame
    return None
