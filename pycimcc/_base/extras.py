"""Optional dependencies, imported when they are first used."""

from __future__ import annotations

import importlib
from types import ModuleType


def require(module: str, purpose: str, *, package: str | None = None) -> ModuleType:
    """Import `module`, or say which `package` to install for this `purpose`."""
    top = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] != top:
            raise
        package = package or top
        raise ImportError(
            f'{purpose} needs {package}. Install it with: python -m pip install "{package}"'
        ) from None
