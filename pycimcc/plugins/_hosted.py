"""What the plug-ins share."""

from __future__ import annotations

from collections.abc import Sequence

from pycimcc._base.columns import Column
from pycimcc._base.errors import DegenerateWarning, ReliabilityWarning
from pycimcc._base.warning import warn
from pycimcc._many.runner import Runner
from pycimcc._results.result import CITestResult


class HostedRunner:
    """Runs a host's tests. It records every warning, but issues only the first of each class."""

    def __init__(self, cache_bytes: int) -> None:
        self._runner = Runner(cache_bytes)
        self._warned: set[type[Warning]] = set()
        self.doubts: dict[str, tuple[str, ...]] = {}

    def __call__(
        self, x: Sequence[Column], y: Sequence[Column], z: Sequence[Column]
    ) -> CITestResult:
        result = self._runner(x, y, z)
        if messages := result.diagnostics.warnings:
            self.doubts[result.hypothesis] = messages
            category = DegenerateWarning if result.diagnostics.degenerate else ReliabilityWarning
            if category not in self._warned:
                self._warned.add(category)
                warn(
                    f"In testing whether {result.hypothesis}: {' '.join(messages)} Later warnings "
                    "of this kind are only recorded, in the test object's `doubts`.",
                    category,
                )
        return result
