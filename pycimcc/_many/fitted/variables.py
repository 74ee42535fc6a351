"""The rows and the variables of a statsmodels formula model."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pycimcc._base.columns import Column, Floats, Indices
from pycimcc._base.errors import InputError
from pycimcc._input import is_constant
from pycimcc._input.cells import is_count
from pycimcc._input.design import WHOLE
from pycimcc._input.tables import Table
from pycimcc._input.vectors import read_vector

_CHANGED = (
    "The model's data have changed since it was fitted, so its rows cannot be found. Fit it again."
)


class Variable(NamedTuple):
    """Its `column`, and the names of the model's `coefficients` whose terms hold it."""

    column: Column
    coefficients: list[str]


def formula_model(fitted: Any) -> Any:
    model = getattr(fitted, "model", None)
    if model is None or not hasattr(fitted, "params"):
        raise InputError("mcc_tests takes the result of fitting a model: call .fit() first.")
    if hasattr(model, "status"):
        raise InputError(
            "A censored time is not an outcome that the test can read: a difference in follow-up "
            "would pass for one in survival. Use the survival model's own tests."
        )
    if _specification(model) is None:
        raise InputError(
            "The model was not made from a formula, so its variables are unknown. Fit it with "
            "statsmodels.formula.api, or pass the hypotheses and data=."
        )
    return model


def _specification(model: Any) -> Any:
    """Patsy's or formulaic's description of the terms."""
    data = getattr(model, "data", None)
    if getattr(data, "frame", None) is None:
        return None
    return getattr(data, "model_spec", None) or getattr(data, "design_info", None)


def rows_used(model: Any) -> tuple[pd.DataFrame, Indices]:
    """The data, already cut to the model's subset, and the positions that it did not drop."""
    frame = pd.DataFrame(model.data.frame)
    dropped = getattr(model.data, "missing_row_idx", None) or []
    kept = np.setdiff1d(np.arange(len(frame)), dropped)
    labels = model.data.row_labels
    if labels is not None and frame.index.is_unique and not frame.index[kept].equals(labels):
        kept = frame.index.get_indexer(labels)
    if len(kept) != len(model.endog) or (kept < 0).any():
        raise InputError(_CHANGED)
    return frame, kept


def on_rows(value: Any, frame: pd.DataFrame, kept: Indices) -> Any:
    """An option with one value for each row of the data, cut to the rows that the model used."""
    if value is None or pd.api.types.is_scalar(value):
        return value
    if isinstance(value, pd.Series) and not value.index.equals(frame.index):
        labels = frame.index[kept]
        if value.index.is_unique and labels.isin(value.index).all():
            return value.loc[labels]
        if not value.index.equals(labels):
            raise InputError(
                "The index of a Series in the options is not that of the model's data."
            )
    if len(value) != len(frame):
        return value
    return value.iloc[kept] if hasattr(value, "iloc") else np.asarray(value)[kept]


def read_predictors(model: Any, table: Table) -> dict[str, Variable]:
    """The columns of the data that the terms use: `age + I(age**2)` is one variable."""
    spec = _specification(model)
    names, found = list(spec.column_names), dict[str, Variable]()
    for term, span in spec.term_slices.items():
        for factor in term.factors:
            code = getattr(factor, "code", None) or factor.expr
            if code.isdigit() and code not in table:
                continue  # formulaic's intercept
            labels = [code] if code in table else list(dict.fromkeys(_labels_in(code, table)))
            for label in labels:
                # C(code) declares categories, but C(age > 40) says nothing of age.
                bare = re.match(rf"C\(\s*(Q\(.|`)?{re.escape(label)}(.\)|`)?\s*[,)]", code)
                declared = bool(bare) or (code == label and _is_text(model, label))
                column = table.column(label, as_categories=declared)
                if label not in found or declared:
                    found[label] = Variable(column, found[label][1] if label in found else [])
                found[label].coefficients.extend(names[span])
            if not labels:
                raise InputError(
                    f"The model's term {code!r} uses no column of its data. Put that variable in "
                    "the frame, and fit the model again."
                )
    for label, variable in found.items():
        _check_unchanged(variable.column, label, model.exog_names, model.exog)
    # The terms come sorted by their kind, so look up the order in which they were written.
    written = str(model.formula).partition("~")[2]

    def place(label: str) -> int:
        return len(re.split(rf"(?<!\w){re.escape(label)}(?!\w)", written)[0])

    return {label: found[label] for label in sorted(found, key=place)}


def _is_text(model: Any, label: str) -> bool:
    """The model took text for categories, even if it looks like numbers."""
    return pd.api.types.is_string_dtype(pd.Series(model.data.frame[label]).dropna())


def _labels_in(code: str, table: Table) -> Iterator[str]:
    """The columns that a factor's code names: bare, in Q("..."), or in backticks."""
    quoted = re.sub(r"`([^`]*)`", lambda match: f"Q({match[1]!r})", code)
    nodes = list(ast.walk(ast.parse(quoted.strip(), mode="eval")))
    functions = {id(node.func) for node in nodes if isinstance(node, ast.Call)}
    for node in nodes:
        match node:
            case ast.Call(func=ast.Name(id="Q"), args=[ast.Constant(value=str(label))]):
                pass
            case ast.Subscript(slice=ast.Constant(value=str(label))):
                pass
            case ast.Name(id=label) | ast.Attribute(attr=label) if id(node) not in functions:
                pass
            case _:
                continue
        if label in table:
            yield label


def _check_unchanged(column: Column, label: str, names: Any, fitted_values: Any) -> None:
    """The model holds the caller's frame, not a copy, and its own copy of the numbers."""
    names, matrix = list(names), np.asarray(fitted_values)
    if column.levels or label not in names or len(names) != matrix.shape[1]:
        return
    if not np.allclose(column.values, matrix[:, names.index(label)]):
        raise InputError(_CHANGED)


def read_response(model: Any, table: Table) -> tuple[Column, Floats | None]:
    """Y, and the number of trials in each row if Y is a share of successes."""
    names = model.endog_names
    name = names if isinstance(names, str) else names[0]
    kind = type(model).__name__
    values = np.asarray(model.endog, float)
    if type(getattr(model, "family", None)).__name__ == "Binomial":
        trials: Floats = np.ones(len(values)) * getattr(model, "var_weights", 1)
        if np.ndim(model.data.endog) == 2 and not isinstance(names, str):
            trials = trials * np.asarray(model.data.endog).sum(axis=1)
        values = values if values.ndim == 1 else values[:, 0] / values.sum(axis=1)
        name = re.sub(r"\[.*\]$", "", name)
        values = np.where(trials > 0, values, 0)
        both = np.r_[trials, values * trials]
        whole = np.abs(both - np.round(both)).max() <= WHOLE and is_count(np.round(trials))
        return Column(name, "numeric", values), np.round(trials) if whole else None
    if values.ndim != 1:
        raise InputError(
            "The model has several outcomes, or a categorical one that it made into several. Fit "
            "one numeric outcome, or pass the hypotheses and data=."
        )
    return read_vector(values, name, as_categories=kind in ("MNLogit", "NominalGEE")), None


def read_offsets(model: Any) -> Iterator[Column]:
    """The model holds them fixed, and so does the test."""
    for name in ("offset", "exposure"):
        values: Any = getattr(model, name, None)
        if np.ndim(values) == 1 and not is_constant(column := read_vector(values, name)):
            yield column
