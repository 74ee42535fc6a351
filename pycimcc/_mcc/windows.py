"""Windows along each column of Z."""

from pycimcc._regression.axis import CELLS
from pycimcc._regression.conditioning import Conditioning as Windows

__all__ = ["CELLS", "Windows"]
