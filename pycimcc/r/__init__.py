"""The bridge to R, through rpy2. R starts at the first call, never at import."""

from pycimcc.r._compare import compare
from pycimcc.r._convert import from_r, to_htest

__all__ = ["compare", "from_r", "to_htest"]
