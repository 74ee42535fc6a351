"""The kernels k_00 on the line. In d dimensions k_0 is their product."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from pycimcc._base.columns import Floats

KernelName = Literal["gaussian", "epanechnikov"]


class Kernel(NamedTuple):
    """A kernel `peak * shape(u)`, with `shape(0) = 1` and c_K = 1 / integral of its square.

    `spacing` is the distance, in bandwidths, at which the estimates of two windows have a
    correlation of 0.11. The paper's selected spacings give 0.16 and 0.10. Beyond `reach`
    bandwidths the shape is 0, or smaller than a rounding error of its peak.
    """

    shape: Callable[[Floats], Floats]
    peak: float
    c_k: float
    spacing: float
    reach: float
    compact: bool

    @property
    def stretch(self) -> float:
        """The bandwidth that holds as many effective rows as a Gaussian bandwidth of one."""
        return GAUSSIAN.c_k / self.c_k


def _bell(u: Floats) -> Floats:
    return np.exp(-0.5 * u * u)


def _parabola(u: Floats) -> Floats:
    return np.maximum(1 - u * u, 0.0)


GAUSSIAN = Kernel(_bell, (2 * np.pi) ** -0.5, 2 * np.pi**0.5, spacing=3.0, reach=9.0, compact=False)
EPANECHNIKOV = Kernel(_parabola, 3 / 4, 5 / 3, spacing=1.37, reach=1.0, compact=True)
KERNELS: dict[str, Kernel] = {"gaussian": GAUSSIAN, "epanechnikov": EPANECHNIKOV}
