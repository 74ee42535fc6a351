"""A first test on real data. Run it with ``python -m pycimcc.example``."""

from __future__ import annotations

from statsmodels.datasets import anes96

import pycimcc

INTRODUCTION = """\
The 1996 American National Election Study, as shipped with statsmodels. Does a
voter's place from left to right (selfLR) say anything about their vote, once
their party identification (PID) and age are known?

>>> result = pycimcc.mcc_test("{formula}", data=voters)
>>> print(result.summary())
"""
FORMULA = "vote ~ selfLR | PID + age"


def main() -> None:
    """Print the summary of one test."""
    voters = anes96.load_pandas().data
    print(INTRODUCTION.format(formula=FORMULA))
    print(pycimcc.mcc_test(FORMULA, data=voters).summary())


if __name__ == "__main__":
    main()
