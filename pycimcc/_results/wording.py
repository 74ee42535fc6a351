"""Names, lists and numbers in the sentences of a result."""

from __future__ import annotations

import math
from collections.abc import Sequence

# A sentence names this many columns of Z.
NAMES_SHOWN = 4


def listed(names: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def side_name(names: Sequence[str]) -> str:
    """X or Y: the name of one column, or several in brackets."""
    return names[0] if len(names) == 1 else f"({', '.join(names)})"


def given(z: Sequence[str], clause: str) -> str:
    """The `clause` as a sentence that holds given the columns `z`, without its full stop."""
    if len(z) > NAMES_SHOWN + 1:
        z = [*z[:NAMES_SHOWN], f"{len(z) - NAMES_SHOWN} more columns"]
    return f"Given {listed(z)}, {clause}" if z else f"In these data, {clause}"


def conclude(pattern: str, size: float, lower: float, upper: float) -> str:
    """The sentence for a small p-value."""
    k = _decimals(upper - lower)
    return f"{pattern} (effect size {size:.{k}f}, 95% CI {lower:.{k}f} to {upper:.{k}f})."


def conclude_nothing(x: Sequence[str], y: Sequence[str], z: Sequence[str], *, upper: float) -> str:
    """The sentence for a large p-value."""
    clause = f"there is no clear evidence that {side_name(y)} and {side_name(x)} are related"
    bound = f"the data rule out an effect size above {upper:.{_decimals(upper)}f}"
    return f"{given(z, clause)}: {bound} (95% CI)."


def _decimals(width: float) -> int:
    """Two, or as many more as an interval this narrow needs."""
    return min(max(2, -math.floor(math.log10(width / 2))), 6) if width > 1e-6 else 2
