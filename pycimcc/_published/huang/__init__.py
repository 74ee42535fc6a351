"""The test of Huang (2010), as published, and its limit law."""

from pycimcc._published.huang.procedure import huang_test

__all__ = ["huang_test"]
