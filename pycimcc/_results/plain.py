"""Conversion to the types that strict JSON can hold."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

# Larger whole numbers become floats, which R can hold.
LARGEST_R_INTEGER = 2**31 - 1


def to_plain(value: Any) -> Any:
    """Dicts, lists, text, finite numbers, booleans and None. A table is a dict of columns."""
    if isinstance(value, np.ndarray | np.generic | pd.Series):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, int) and abs(value) > LARGEST_R_INTEGER:
        return float(value)
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Mapping | pd.DataFrame):
        return {str(key): to_plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_plain(item) for item in value]
    if dataclasses.is_dataclass(value):
        return {f.name: to_plain(getattr(value, f.name)) for f in dataclasses.fields(value)}
    return None if value is pd.NA else str(value)
