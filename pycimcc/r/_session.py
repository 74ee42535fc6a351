"""The embedded R session, and plain values on their way in and out.

Only rpy2's low-level interface is used, so the caller's conversion rules neither matter nor change.
"""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from pycimcc._base.errors import InputError
from pycimcc.r._requirement import r_version, rpy2_requirement

# A wheel holds a copy of the R package's sources. A checkout holds only the originals.
_SOURCES = Path(__file__).parent / "sources", Path(__file__).parents[2] / "r_bridge" / "R"
_LOAD = """function(files) {
  functions <- new.env(parent = asNamespace("stats"))
  for (file in files) sys.source(file, functions, keep.source = FALSE)
  function(name, ...) tryCatch(
    list(value = functions[[name]](...)),
    pycimcc_input_error = function(condition) list(error = conditionMessage(condition))
  )
}"""
_LARGEST_INTEGER = 2**31 - 1
# rpy2 3.6 comes in three parts, which would shadow a 3.5 installed over them.
_REMOVE = "python -m pip uninstall --yes rpy2 rpy2-rinterface rpy2-robjects"


@cache
def start_r() -> Any:
    """Start R and return `rpy2.rinterface`, or say what to install."""
    version = r_version()
    try:
        import rpy2.robjects
    except Exception as error:  # A mismatch raises one of several types, some of them cffi's own.
        install = f'python -m pip install "{rpy2_requirement(version)}"'
        if isinstance(error, ModuleNotFoundError) and error.name == "rpy2":
            problem = f"rpy2 is not installed. Install the one that fits with: {install}"
        else:
            problem = f"rpy2 could not load it ({error}). Replace rpy2 with: {_REMOVE} && {install}"
        raise ImportError(f"pycimcc.r found R {version[0]}.{version[1]}, but {problem}") from None
    return rpy2.rinterface


@cache
def _dispatcher() -> Any:
    r = start_r()
    folder = next(path for path in _SOURCES if path.is_dir())
    return r.evalr(_LOAD)(r.StrSexpVector(sorted(map(str, folder.glob("*.R")))))


def call_r(function: str, *arguments: Any) -> Any:
    """Call a function of the R package's sources, and return its value as an R object."""
    reply = _dispatcher()(to_r(function), *map(to_r, arguments))
    if reply.names[0] == "error":
        raise InputError(reply[0][0])
    return reply[0]


def is_r_object(value: object) -> bool:
    """Whether `value` comes from rpy2, found without importing it."""
    return any(base.__module__.startswith("rpy2.") for base in type(value).__mro__)


def to_r(value: Any) -> Any:
    """Dicts and lists become lists, None becomes NULL, and R objects pass through."""
    r = start_r()
    if value is None:
        return r.NULL
    if isinstance(value, dict | list | tuple):
        items = value.values() if isinstance(value, dict) else value
        vector = r.ListSexpVector([to_r(item) for item in items])
        if isinstance(value, dict) and value:
            vector.names = r.StrSexpVector(list(value))
        return vector
    if isinstance(value, bytearray):
        return r.ByteSexpVector.from_memoryview(memoryview(value))
    if isinstance(value, str):
        return r.StrSexpVector([value])
    if isinstance(value, bool):
        return r.BoolSexpVector([value])
    if isinstance(value, int) and abs(value) <= _LARGEST_INTEGER:
        return r.IntSexpVector([value])
    return r.FloatSexpVector([float(value)]) if isinstance(value, int | float) else value


def to_python(value: Any) -> Any:
    """The inverse of `to_r`, for lists of single values and raw vectors."""
    r = start_r()
    if value.typeof == r.RTYPES.VECSXP:
        items = [to_python(item) for item in value]
        return (
            items if value.names.rid == r.NULL.rid else dict(zip(value.names, items, strict=True))
        )
    return np.asarray(value).tobytes() if value.typeof == r.RTYPES.RAWSXP else value[0]
