"""Recognising a frame whose rows are the cells of a table of counts."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from pycimcc._base.columns import Column, Floats, Indices
from pycimcc._base.errors import InputError
from pycimcc._input.design import Design
from pycimcc._input.tables import Table

# Larger frames are not examined, which keeps the cost slight. r_bridge/R/design.R has the same.
MOST_ROWS, MOST_COLUMNS = 10_000, 12
# Observations that fill this share of the possible cells hardly ever all fall in different ones.
# A name such as "Freq" is evidence too, and then the table may be sparser.
FILLED, FILLED_IF_NAMED = 1 / 2, 1 / 10

_COUNT_NAME = re.compile(r"freq(uency)?|counts?|n|len|size", re.IGNORECASE)

Columns = Sequence[Column]


def with_cell_doubts(
    x: Columns, y: Columns, z: Columns, design: Design, table: Table | None
) -> Design:
    """`design`, with a doubt if the rows look like cells and have no counts."""
    if design.counted or design.groups is not None or len(x[0].values) > MOST_ROWS:
        return design
    if design.weights is not None and not is_count(design.weights.values):
        return design
    # "." puts the counts in Z.
    tested, given = [*x, *y], [column for column in z if not _is_named_count(column)]
    used = tested + given
    if not all(map(_repeats, used)):
        return design
    others = list(_other_columns(table, used))
    if design.weights is not None:
        if not _are_cells(tested, given, others, design.weights):
            return design
        doubt = (
            "The rows look like the cells of a table, and the weights are whole numbers. If they "
            "are counts, pass them as freq_weights=: as sampling weights, they leave each cell a "
            "single observation."
        )
    else:
        counts = sorted(filter(_may_count, others), key=_is_named_count, reverse=True)
        found = next((each for each in counts if _are_cells(tested, given, others, each)), None)
        if found is None:
            return design
        doubt = (
            "The rows look like the cells of a table, and each was read as one observation. If "
            f"{found.name!r} holds their counts, pass freq_weights={found.name!r} to mcc_test."
        )
    return replace(design, doubts=(doubt,))


def is_count(values: Floats) -> bool:
    """Whether the values that are present are whole, none is negative, and some exceed one."""
    return not ((values < 0) | (values > np.floor(values))).any() and bool((values > 1).any())


def _is_named_count(column: Column) -> bool:
    return (
        bool(_COUNT_NAME.fullmatch(column.name)) and not column.levels and is_count(column.values)
    )


def _may_count(column: Column) -> bool:
    """Row numbers are whole too, and so are constants."""
    values = column.values
    if column.levels or not is_count(values):
        return False
    numbered = (np.diff(values) > 0).all() or not np.diff(np.sort(values), 2).any()
    return _is_named_count(column) or not numbered


def _repeats(column: Column) -> bool:
    return 2 * len(pd.unique(column.values)) <= len(column.values)


def _other_columns(table: Table | None, used: Columns) -> Iterator[Column]:
    if table is None or len(table.labels) > MOST_COLUMNS:
        return
    names = {column.name for column in used}
    for label in table.variables:
        if str(label) not in names:
            with suppress(InputError):
                if len((column := table.column(label)).values) == len(used[0].values):
                    yield column


def _are_cells(tested: Columns, given: Columns, others: Columns, counts: Column) -> bool:
    """Whether the columns of the test, and the coarsest `others`, give each row its own cell."""
    n = len(counts.values)
    most = n / (FILLED_IF_NAMED if _is_named_count(counts) else FILLED)
    margins = [_codes(column) for column in (*tested, *given)]
    spare = sorted((_codes(c) for c in others if c is not counts and _repeats(c)), key=np.max)
    while (found := _cross(margins))[0] < n and found[1] <= most and spare:
        margins.append(spare.pop(0))
    if found[0] < n or found[1] > most:
        return False
    # A column without which the rows still differ is an outcome, as in a panel, and no margin.
    return all(_cross(margins[:j] + margins[j + 1 :])[0] < n for j in range(len(tested)))


def _cross(margins: list[Indices]) -> tuple[int, int]:
    """The numbers of occupied and of possible cells. A margin that splits none is not counted."""
    cells, occupied, possible = np.zeros_like(margins[0]), 1, 1
    for codes in margins:
        cells, distinct = pd.factorize(cells * len(cells) + codes)
        if len(distinct) > occupied:
            occupied, possible = len(distinct), possible * (int(codes.max()) + 1)
    return occupied, possible


def _codes(column: Column) -> Indices:
    return pd.factorize(column.values, use_na_sentinel=False)[0]
