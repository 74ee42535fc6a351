"""Issuing the package's warnings, and holding them back."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

# Unlike warnings.catch_warnings, a context variable is safe when tests run in threads.
_SILENCED = ContextVar("silenced", default=False)


@contextmanager
def silenced() -> Iterator[None]:
    """Hold back the package's warnings, for callers that report the diagnostics themselves."""
    token = _SILENCED.set(True)
    try:
        yield
    finally:
        _SILENCED.reset(token)


def warn(message: str, category: type[Warning]) -> None:
    """Issue a warning that points at the first caller outside this package."""
    if _SILENCED.get():
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "pycimcc":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
