"""What a result holds. Summaries and figures read these, and the public results extend them."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import pandas as pd

from pycimcc._results.diagnostics import Diagnostics
from pycimcc._results.null_laws import NullLaw, ResampledNull
from pycimcc._results.storage import Storable
from pycimcc._results.tables import FUNCTION_COLUMNS, LOCAL_COLUMNS, TableSource, build_table

# Raised whenever a key of `to_dict` is removed or changes its meaning.
FORMAT_VERSION = 1
# A p-value is never 0, so that its logarithm exists.
SMALLEST_PVALUE = 1e-300


@dataclass(frozen=True)
class Dependence(Storable):
    """The strongest sign of dependence. It is a finding only when the p-value is small.

    Attributes
    ----------
    where : str
        The place in Z, in words.
    kind : str
        "trend", "spread" or "other".
    along : str or None
        The column of Z along which the dependence changes, if any.
    """

    where: str
    kind: str
    along: str | None = None


@dataclass(frozen=True, eq=False, repr=False)
class OutcomeRecord(Storable):
    """The contents of a `CITestResult`."""

    statistic: float
    pvalue: float
    nobs: int
    effect_size: float
    method: str
    hypothesis: str
    null: NullLaw
    diagnostics: Diagnostics
    dependence: Dependence | None
    _local: TableSource
    _functions: TableSource | None

    @cached_property
    def local(self) -> pd.DataFrame:
        """One row per evaluation point: where, density, n_eff, rho, lower, upper and share."""
        return build_table(self._local, LOCAL_COLUMNS)

    @cached_property
    def functions(self) -> pd.DataFrame | None:
        """The fitted functions f and g as a long table, or None if the test fits none."""
        return None if self._functions is None else build_table(self._functions, FUNCTION_COLUMNS)

    @property
    def monte_carlo_error(self) -> float | None:
        """The standard error of a resampled p-value, or None if nothing was resampled."""
        if isinstance(self.null, ResampledNull):
            return self.null.monte_carlo_error(self.statistic)
        return None

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the small tables as plain columns, and none of the data."""
        state = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value() if callable(value) else value for name, value in state.items()}


@dataclass(frozen=True, eq=False, repr=False)
class MeasureRecord(Storable):
    """The contents of a `MaximalCorrelation`."""

    local: pd.DataFrame
    functions: pd.DataFrame | None
    effect_size: float
    confidence_level: float
    nobs: int
    method: str
    diagnostics: Diagnostics

    @property
    def description(self) -> str:
        """What is measured, in words."""
        x, y, z = (", ".join(self.diagnostics.names(role)) for role in "xyz")
        return f"dependence of {y} and {x}" + (f" given {z}" if z else "")
