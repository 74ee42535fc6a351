"""Checks of option values."""

from __future__ import annotations

import difflib
import math
from collections.abc import Iterable
from numbers import Real
from typing import Any, TypeVar

import numpy as np

from pycimcc._base.errors import InputError

T = TypeVar("T")


def suggest(value: object, candidates: Iterable[object]) -> str:
    """A sentence that offers the candidates closest to `value`, or "" when none is close."""
    by_text: dict[str, list[object]] = {}
    for candidate in candidates:
        by_text.setdefault(str(candidate).strip().casefold(), []).append(candidate)
    close = difflib.get_close_matches(str(value).strip().casefold(), by_text)
    names = [repr(candidate) for text in close for candidate in by_text[text]]
    return f" Did you mean {' or '.join(names)}?" if names else ""


def check_choice(name: str, value: T, allowed: Iterable[object]) -> T:
    """Return `value` if it is one of `allowed`."""
    choices = tuple(allowed)
    plain = value.item() if isinstance(value, np.generic) else value
    if any(isinstance(plain, type(choice)) and plain == choice for choice in choices):
        return value
    listed = ", ".join(map(repr, choices))
    raise InputError(f"{name} must be one of {listed}, not {value!r}.{suggest(value, choices)}")


def check_integer(name: str, value: Any, *, minimum: int = 1, maximum: int | None = None) -> int:
    """Return `value` as an int. Whole floats pass, because R sends 2 as 2.0."""
    if not _is_finite_number(value) or value != int(value):
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    if value < minimum:
        raise InputError(f"{name} must be at least {minimum:,}, not {int(value):,}.")
    if maximum is not None and value > maximum:
        raise InputError(f"{name} must be at most {maximum:,}, not {int(value):,}.")
    return int(value)


def check_positive(name: str, value: Any) -> float:
    """Return `value` as a float if it is finite and above zero."""
    if not _is_finite_number(value) or value <= 0:
        raise InputError(f"{name} must be a finite number above 0, not {value!r}.")
    return float(value)


def check_fraction(name: str, value: Any) -> float:
    """Return `value` as a float if it lies strictly between 0 and 1."""
    if not _is_finite_number(value) or not 0 < value < 1:
        raise InputError(f"{name} must be a number between 0 and 1, such as 0.05, not {value!r}.")
    return float(value)


def _is_finite_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
