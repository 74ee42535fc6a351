"""The test of Su and White (2008), with which the paper compares its own."""

from pycimcc._published.hellinger.procedure import hellinger_test

__all__ = ["hellinger_test"]
