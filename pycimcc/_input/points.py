"""Evaluation points that the caller gives in the units and labels of Z."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from pycimcc._base.columns import Column, Floats, is_discrete
from pycimcc._base.errors import InputError
from pycimcc._input.options import suggest
from pycimcc._input.tables import Table, is_table


def read_points(points: Any, z: tuple[Column, ...], option: str) -> dict[int, Floats]:
    """Values or level codes (K,), keyed by the position in `z` of each column that is given."""
    if not z:
        raise InputError(f"{option} gives points in Z, but there is no Z. Leave it out.")
    if isinstance(points, Mapping):
        points = {name: v if np.ndim(v) else [v] for name, v in points.items()}
    table = Table(points if is_table(points) else _name_columns(points, z, option))
    values = {}
    for label in table.labels:
        j = _position(str(label), z, option)
        values[j] = _encode(table.column(label, as_categories=bool(z[j].levels)), z[j], option)
    lengths = {len(each) for each in values.values()}
    if len(lengths - {1}) > 1 or min(lengths, default=0) == 0:
        raise InputError(f"{option} needs at least one point, and as many values for each column.")
    return {j: np.broadcast_to(each, max(lengths)) for j, each in values.items()}


def _name_columns(points: Any, z: tuple[Column, ...], option: str) -> dict[str, Any]:
    """Match an array with all the columns of Z, or else with the continuous ones."""
    array = np.atleast_1d(points if isinstance(points, np.ndarray) else np.array(points, object))
    candidates = [z, tuple(column for column in z if not is_discrete(column))]
    if array.ndim == 1:
        array = array[:, None] if 1 in map(len, candidates) else array[None, :]
    for columns in candidates:
        if array.shape[1:] == (len(columns),):
            return {column.name: array[:, j] for j, column in enumerate(columns)}
    raise InputError(
        f"{option} must have one row per point and one column for each of {_names(z)}, but has "
        f"shape {array.shape}. A dict or a frame can name its columns."
    )


def _position(name: str, z: tuple[Column, ...], option: str) -> int:
    names = [column.name for column in z]
    if name not in names:
        raise InputError(
            f"{option} names {name!r}, but the columns of Z in use are {_names(z)}."
            + suggest(name, names)
        )
    return names.index(name)


def _encode(given: Column, column: Column, option: str) -> Floats:
    if np.isnan(given.values).any():
        raise InputError(f"{option} has a missing value for {column.name!r}. Remove that point.")
    if not column.levels:
        if given.levels:
            raise InputError(
                f"{option} needs numbers for {column.name!r}, not {given.levels[0]!r}."
            )
        return given.values
    labels = [given.levels[int(code)] for code in given.values]
    for label in labels:
        if label not in column.levels:
            raise InputError(
                f"{option} asks for {label!r}, which is not a category of {column.name!r}."
                + suggest(label, column.levels)
            )
    return np.array([column.levels.index(label) for label in labels], dtype=float)


def _names(z: tuple[Column, ...]) -> str:
    return ", ".join(repr(column.name) for column in z)
