"""`mcc_test` as a score function of scikit-learn's feature selectors."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from pycimcc._base.columns import Column, Floats
from pycimcc._base.errors import InputError
from pycimcc._input.tables import Table, is_table
from pycimcc._input.vectors import read_vector
from pycimcc._many.runner import CACHE_BYTES
from pycimcc.plugins._callers import host_calls
from pycimcc.plugins._hosted import HostedRunner, positions_of

__all__ = ["mcc_classif", "mcc_regression"]


def mcc_regression(
    X: Any, y: Any, *, given: Any = (), categorical: Any = ()
) -> tuple[Floats, Floats]:
    """Test each feature against a numeric target, as a ``score_func`` for ``SelectFdr`` and kin.

    Set the options with ``functools.partial``. They take positions or, where the selector was
    fitted to a frame, names.

    Parameters
    ----------
    X : array, sparse matrix or frame of shape (n, d)
        The features.
    y : array of shape (n,) or (n, k)
        The target. Several columns are tested jointly.
    given : "." or list of features, optional
        Test each feature given these, itself apart. ``"."`` is all of them. By default each is
        tested alone.
    categorical : list of features, optional
        The features whose numbers are labels of unordered categories.

    Returns
    -------
    scores, pvalues : ndarray of shape (d,)
        The statistics of `mcc_test`, which rank the features as the p-values do, and its p-values.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn.feature_selection import SelectFwe
    >>> X = np.random.default_rng(0).normal(size=(400, 4))
    >>> SelectFwe(mcc_regression, alpha=0.001).fit(X[:, :3], X[:, 1] ** 2 + X[:, 3]).get_support()
    array([False,  True, False])
    """
    return _scores(X, _target(y, as_categories=False), given, categorical)


def mcc_classif(X: Any, y: Any, *, given: Any = (), categorical: Any = ()) -> tuple[Floats, Floats]:
    """As `mcc_regression`, but `y` holds the labels of classes, even if they are numbers."""
    return _scores(X, _target(y, as_categories=True), given, categorical)


def _scores(X: Any, target: list[Column], given: Any, categorical: Any) -> tuple[Floats, Floats]:
    features = _Features(X, categorical)
    everyone = range(len(features.labels))
    is_all = isinstance(given, str) and given == "."
    held = everyone if is_all else positions_of("given", given, features.labels)
    z = {j: features.column(j) for j in held}
    run = HostedRunner(CACHE_BYTES, later="are not shown; mcc_tests lists them all")
    scores, pvalues = np.empty((2, len(everyone)))
    for j in everyone:
        others = [z[k] for k in z if k != j]
        scores[j], pvalues[j] = run.quick([features.column(j)], target, others)
    return scores, pvalues


class _Features:
    """Reads one column at a time, so that a sparse matrix is never made dense."""

    def __init__(self, X: Any, categorical: Any) -> None:
        self._table = Table(X) if is_table(X) else None
        if self._table is None:
            self._matrix = sparse.csc_array(X) if sparse.issparse(X) else np.asarray(X)
            if self._matrix.ndim != 2:
                raise InputError("X must be 2-D, with one column for each feature.")
        self.labels = self._table.labels if self._table else _names(self._matrix.shape[1])
        self._categorical = positions_of("categorical", categorical, self.labels)

    def column(self, j: int) -> Column:
        label, as_categories = self.labels[j], j in self._categorical
        if self._table:
            return self._table.column(label, as_categories=as_categories)
        values: Any = self._matrix[:, [j]]
        values = values.toarray() if sparse.issparse(values) else values
        return read_vector(values.ravel(), str(label), as_categories=as_categories)


def _names(count: int) -> list[Hashable]:
    """A selector passes an array, and keeps the frame's names to itself."""
    for call in host_calls("sklearn")[:1]:
        names: Iterable[Hashable] = getattr(call.f_locals.get("self"), "feature_names_in_", ())
        if len(known := list(names)) == count:
            return known
    return [f"x{j}" for j in range(count)]


def _target(y: Any, *, as_categories: bool) -> list[Column]:
    if y is None:
        raise InputError("The features are tested against a target. Pass it: fit(X, y).")
    if not is_table(y) and not sparse.issparse(y) and np.ndim(y) == 1:
        return [read_vector(y, "y", as_categories=as_categories)]
    table = Table(y if is_table(y) else y.toarray() if sparse.issparse(y) else np.asarray(y))
    return [
        replace(table.column(label, as_categories=as_categories), name=f"y[{label}]")
        for label in table.labels
    ]
