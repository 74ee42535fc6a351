"""The one way in which loops are compiled: by Numba, at their first call, and then cached."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])

# Sums may be reordered, which lets them use vector instructions. NaN and infinity keep their rules.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"reassoc", "contract", "nsz"},
    "error_model": "numpy",
    "nogil": True,
}


def compiled(function: F) -> F:
    """Compile `function`. Give it C-contiguous arrays: each other layout is compiled anew."""
    try:
        return cast(F, njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # No folder can be written to, so each process compiles for itself.
        return cast(F, njit(**_OPTIONS)(function))
