"""`mcc_test` as an independence test of causal-learn. Importing this module registers it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from pycimcc import __version__
from pycimcc._base.errors import InputError
from pycimcc._base.extras import require
from pycimcc._input import check_integer
from pycimcc._input.vectors import read_vector
from pycimcc._many.runner import CACHE_BYTES
from pycimcc.plugins._hosted import HostedRunner

require("causallearn", "This plug-in", package="causal-learn")

from causallearn.utils.cit import CIT_Base, register_ci_test  # noqa: E402

__all__ = ["MCCTest", "mcc"]

mcc = "mcc"


class MCCTest(CIT_Base):
    """The test that causal-learn builds when it is given ``indep_test=mcc``.

    Keyword arguments of ``pc`` and ``fci`` reach this class. Each test drops its own rows with
    NaN.

    Parameters
    ----------
    data : ndarray of shape (n, d)
        The observations.
    categorical : iterable of int, optional
        The positions of columns whose numbers are labels of unordered categories.
    cache_bytes : int, default 512 MiB
        The most memory that work shared between tests may hold.
    **kwargs
        Passed to causal-learn's ``CIT_Base``, as ``cache_path`` is.

    Attributes
    ----------
    doubts : dict
        The warnings of each hypothesis that gave any.

    Examples
    --------
    >>> import numpy as np
    >>> from causallearn.search.ConstraintBased.PC import pc
    >>> chain = np.random.default_rng(0).normal(size=(400, 3)).cumsum(axis=1)
    >>> graph = pc(chain, alpha=0.01, indep_test=mcc, show_progress=False)
    >>> [str(edge) for edge in graph.G.get_graph_edges()]
    ['X1 --- X2', 'X2 --- X3']
    """

    def __init__(
        self,
        data: np.ndarray,
        *,
        categorical: Iterable[int] = (),
        cache_bytes: int = CACHE_BYTES,
        **kwargs: Any,
    ) -> None:
        if not isinstance(data, np.ndarray) or data.ndim != 2:
            raise InputError("causal-learn takes a 2-D NumPy array. Pass frame.to_numpy().")
        super().__init__(data, **kwargs)
        last = data.shape[1] - 1
        labels = {check_integer("categorical", j, minimum=0, maximum=last) for j in categorical}
        self.check_cache_method_consistent(mcc, f"{__version__} {sorted(labels)}")
        self._columns = [
            read_vector(values, f"X{j + 1}", as_categories=j in labels)
            for j, values in enumerate(np.ascontiguousarray(data.T))
        ]
        self._run = HostedRunner(cache_bytes)
        self.doubts = self._run.doubts

    def __call__(self, X: int, Y: int, condition_set: Iterable[int] | None = None) -> float:
        """The p-value for the columns at these positions."""
        *sides, key = self.get_formatted_XYZ_and_cachekey(X, Y, condition_set)
        if key not in self.pvalue_cache:
            x, y, z = ([self._columns[j] for j in side] for side in sides)
            self.pvalue_cache[key] = self._run(x, y, z).pvalue
        return float(self.pvalue_cache[key])


register_ci_test(mcc, MCCTest)
