"""`mcc_test` as a conditional independence test of tigramite."""

from __future__ import annotations

from typing import Any

import numpy as np

from pycimcc._base.errors import InputError
from pycimcc._base.extras import require
from pycimcc._input import check_choice
from pycimcc._input.vectors import read_vector
from pycimcc._many.runner import CACHE_BYTES
from pycimcc.plugins._hosted import HostedRunner

require("tigramite", "This plug-in")

from tigramite.independence_tests.independence_tests_base import CondIndTest  # noqa: E402

__all__ = ["MCCTest"]


class MCCTest(CondIndTest):
    """A test for the ``cond_ind_test`` argument of PCMCI and its relatives.

    The value that tigramite reports for a link is the effect size, in [0, 1]. Variables that the
    dataframe's ``data_type`` marks as discrete are read as unordered categories.

    Parameters
    ----------
    significance : {"analytic", "fixed_thres"}, default "analytic"
        Use the p-value of `mcc_test`, or tigramite's threshold on the effect size.
    cache_bytes : int, default 512 MiB
        The most memory that work shared between tests may hold.
    **kwargs
        Passed to tigramite's ``CondIndTest``, as ``mask_type`` and ``verbosity`` are.

    Attributes
    ----------
    doubts : dict
        The warnings of each hypothesis that gave any.

    Examples
    --------
    The first series drives the spread of the second, one step later.

    >>> import numpy as np
    >>> from tigramite.data_processing import DataFrame
    >>> from tigramite.pcmci import PCMCI
    >>> series = np.random.default_rng(0).normal(size=(500, 2))
    >>> series[1:, 1] *= np.abs(series[:-1, 0])
    >>> found = PCMCI(DataFrame(series), MCCTest()).run_pcmci(tau_max=1, alpha_level=0.001)
    >>> str(found["graph"][0, 1, 1]), str(found["graph"][1, 0, 1])
    ('-->', '')
    """

    measure = "mcc"
    two_sided = False
    residual_based = False

    def __init__(
        self, *, significance: str = "analytic", cache_bytes: int = CACHE_BYTES, **kwargs: Any
    ) -> None:
        check_choice("significance", significance, ("analytic", "fixed_thres"))
        if kwargs.get("recycle_residuals"):
            raise InputError("Leave out recycle_residuals: this test shares its work by itself.")
        super().__init__(significance=significance, **kwargs)
        self._run = HostedRunner(cache_bytes)
        self._pvalue = 1.0
        self._nodes: list[tuple[int, int]] = []
        self.doubts = self._run.doubts

    def _get_dependence_measure_recycle(self, X: Any, Y: Any, Z: Any, *args: Any) -> Any:
        """The one hook that sees which variables and lags the rows of the array are."""
        self._nodes = [*X, *Y, *Z]
        try:
            return super()._get_dependence_measure_recycle(X, Y, Z, *args)
        finally:
            self._nodes = []

    def get_dependence_measure(
        self, array: np.ndarray, xyz: np.ndarray, data_type: np.ndarray | None = None
    ) -> float:
        """The effect size for `array` (variables, time), whose rows `xyz` marks 0, 1 or 2."""
        names = [f"series {j} at lag {-lag}" for j, lag in self._nodes]
        sides: tuple[list[Any], ...] = [], [], []
        for row, role in enumerate(xyz):
            discrete = data_type is not None and bool(data_type[row].all())
            name = names[row] if len(names) == len(xyz) else f"row {row}"
            sides[min(role, 2)].append(read_vector(array[row], name, as_categories=discrete))
        result = self._run(*sides)
        self._pvalue = result.pvalue
        return result.effect_size

    def get_analytic_significance(self, value: float, T: int, dim: int, xyz: Any = None) -> float:
        """The p-value of the latest measure: tigramite asks right after it, without the data."""
        return self._pvalue
