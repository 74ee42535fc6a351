"""A fitted model, read as one hypothesis for each of its variables."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

from pycimcc._base.columns import Column
from pycimcc._base.errors import InputError
from pycimcc._input import read_design
from pycimcc._input.tables import Table
from pycimcc._many.fitted.design import model_design, one_row_per_outcome
from pycimcc._many.fitted.variables import (
    formula_model,
    on_rows,
    read_offsets,
    read_predictors,
    read_response,
    rows_used,
)
from pycimcc._many.fitted.wald import wald_pvalue
from pycimcc._many.hypotheses import Hypothesis, hypothesis_of


class ModelTests(NamedTuple):
    """The `hypotheses`, the model's own `pvalues` for them, and `notes` on how it was read."""

    hypotheses: list[Hypothesis]
    pvalues: list[float]
    notes: list[str]


def is_model(value: object) -> bool:
    """Whether `value` is one of statsmodels' models or results, found without importing it."""
    return any(base.__module__.startswith("statsmodels.") for base in type(value).__mro__)


def read_model(fitted: Any, **options: Any) -> ModelTests:
    """The tests on the rows that the model used. The design `options` replace its own."""
    model = formula_model(fitted)
    frame, kept = rows_used(model)
    table = Table(frame.iloc[kept])
    variables = read_predictors(model, table)
    if not variables:
        raise InputError("The model has no variable besides its intercept, so nothing to test.")
    y, trials = read_response(model, table)
    options = {name: on_rows(value, frame, kept) for name, value in options.items()}
    design, notes = model_design(fitted, read_design(table, **options), trials is not None)
    rows: Any = slice(None)
    if trials is not None:
        rows, y, design = one_row_per_outcome(y, trials, design, overdispersed=fitted.scale != 1)
    columns = [_take(each.column, rows) for each in variables.values()]
    given = [*columns, *(_take(column, rows) for column in read_offsets(model))]
    hypotheses = [
        hypothesis_of([x], [y], [z for z in given if z is not x], design, table) for x in columns
    ]
    pvalues = [wald_pvalue(fitted, each.coefficients) for each in variables.values()]
    return ModelTests(hypotheses, pvalues, notes)


def _take(column: Column, rows: Any) -> Column:
    return replace(column, values=column.values[rows])
