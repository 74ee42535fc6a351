"""R for the tests of the bridge. Without it they are skipped, or fail when CI=true."""

import os

import pytest

from pycimcc.r._session import start_r


@pytest.fixture(scope="session")
def r():
    """Evaluates R code in the embedded session."""
    try:
        start_r()
    except ImportError as error:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(str(error))
    from rpy2 import robjects

    return robjects.r
