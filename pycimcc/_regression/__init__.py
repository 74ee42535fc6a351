"""Regression on Z. Nothing here knows of tests."""
