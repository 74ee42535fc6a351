"""What a host knows and does not pass on, such as the frame that it fits or the variables' names.

The hosts have no hook for these, so they are read from the local variables of the host's own
functions. Nothing is written there, and each plug-in has a way to go on when nothing is found.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from itertools import dropwhile, takewhile
from types import FrameType


def host_calls(package: str) -> list[FrameType]:
    """The unbroken run of calls inside `package` that led here, innermost first.

    It is empty if the plug-in was called by anyone else, such as the user's own wrapper.
    """
    outside = dropwhile(lambda call: _package(call) == "pycimcc", _outwards(sys._getframe()))
    return list(takewhile(lambda call: _package(call) == package, outside))


def calls_in_any_thread(package: str) -> Iterator[FrameType]:
    """The calls inside `package` that are under way in this process."""
    for innermost in sys._current_frames().values():
        yield from (call for call in _outwards(innermost) if _package(call) == package)


def _outwards(call: FrameType | None) -> Iterator[FrameType]:
    while call is not None:
        yield call
        call = call.f_back


def _package(call: FrameType) -> str:
    return str(call.f_globals.get("__name__")).partition(".")[0]
