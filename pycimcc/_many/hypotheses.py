"""The hypotheses that a call of `mcc_tests` asks for."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from itertools import combinations
from typing import Any, NamedTuple

from pycimcc._base.errors import InputError
from pycimcc._input import read_variables
from pycimcc._input.design import PLAIN, Design
from pycimcc._input.formula import parse_formula
from pycimcc._input.sample import check_lengths
from pycimcc._input.tables import Table

REST = "."


class Hypothesis(NamedTuple):
    """The `names` of X, Y and Z, and the `arguments` of their test or the `error` in reading."""

    names: tuple[str, ...]
    arguments: tuple[Any, ...] = ()
    error: str = ""


def read_hypothesis(written: Any, table: Table, design: Design = PLAIN) -> Hypothesis:
    """Read a formula, or a tuple (x, y) or (x, y, z) of column names."""
    names: tuple[str, ...] = (str(written), "", "")
    try:
        if isinstance(written, str):
            names = tuple(_join(term.text for term in side) for side in parse_formula(written))
            columns = read_variables(written, data=table)
        elif isinstance(written, tuple | list) and len(written) in (2, 3):
            names = tuple(_join(_as_list(part)) for part in (*written, None)[:3])
            columns = read_variables(*written, data=table)
        else:
            raise InputError(
                'A hypothesis is a formula such as "y ~ x | z", or a tuple (x, y) or (x, y, z) of '
                f"column names, not {written!r}."
            )
        check_lengths(*columns, design=design)
    except InputError as error:
        return Hypothesis(names, error=str(error))
    names = tuple(_join(column.name for column in side) for side in columns)
    return Hypothesis(names, (*columns, design))


def all_pairs(table: Table, pairs: Any, given: Any) -> list[tuple[Any, Any, list[Any]]]:
    """(x, y, z) for every two of `pairs`. In `given`, "." is the others of `pairs`."""
    fixed = [label for label in _as_list(given) if label != REST]
    with_rest = len(fixed) < len(_as_list(given))
    # Reading `given` now turns a misspelt name into one error instead of a table of them.
    taken = {table.column(label).name for label in fixed}
    labels = [
        label
        for label in dict.fromkeys(table.variables if pairs is None else _as_list(pairs))
        if str(label) not in taken and label not in fixed
    ]
    if len(labels) < 2:
        raise InputError(f"Pairs need at least two columns besides those given, not {labels}.")
    return [
        (x, y, fixed + [label for label in labels if with_rest and label not in (x, y)])
        for x, y in combinations(labels, 2)
    ]


def _as_list(labels: Any) -> list[Hashable]:
    if labels is None:
        return []
    if isinstance(labels, set | frozenset):
        return sorted(labels, key=str)
    return (
        list(labels) if isinstance(labels, Iterable) and not isinstance(labels, str) else [labels]
    )


def _join(names: Iterable[object]) -> str:
    return " + ".join(map(str, names))
