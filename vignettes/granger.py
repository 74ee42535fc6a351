# %% [markdown]
# # Nonlinear Granger causality
#
# Does the past of one series say anything about another, beyond that one's own past? The usual
# F test asks this of the mean, along a straight line. `granger_test` asks it of the whole
# distribution.
#
# The data are the daily closing prices of four European stock indices from 1991 to 1998: R's
# `EuStockMarkets`, provided by Erste Bank. R [and rpy2](../docs/r.md#from-python) are needed here
# only to fetch them. The test needs stationary series, and says so if you give it prices.

# %%
from itertools import permutations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import rpy2.robjects
from statsmodels.stats.multitest import multipletests
from statsmodels.tsa.api import VAR

import pycimcc

prices = pycimcc.r.from_r(rpy2.robjects.r("as.data.frame(EuStockMarkets)"))
pycimcc.granger_test("DAX", "CAC", data=prices)

# %% [markdown]
# ## Every pair of returns
#
# We take daily returns in per cent, look back one trading week, and adjust each column of p-values
# for its twelve tests by Holm's method.

# %%
returns = 100 * np.log(prices).diff().dropna().reset_index(drop=True)

rows = {}
for cause, effect in permutations(returns, 2):
    linear = VAR(returns[[cause, effect]]).fit(5).test_causality(effect, cause)
    result = pycimcc.granger_test(cause, effect, data=returns, lags=5)
    rows[f"{cause} -> {effect}"] = linear.pvalue, result.pvalue, result.dependence.kind

table = pd.DataFrame.from_dict(rows, orient="index", columns=["F test", "granger_test", "kind"])
for test in "F test", "granger_test":
    table[test] = multipletests(table[test], method="holm")[1]
print(table[table.min(axis=1, numeric_only=True) < 0.1].round(3))

# %% [markdown]
# The rows shown are those where either test comes near rejecting. Where the kind is `trend`, the
# effect is in the mean, and the F test is made for that. From the German DAX to the French CAC it
# is in the `spread`, which the F test does not look at.

# %%
week = returns["DAX"].abs().rolling(5).mean().shift()
fifths = pd.qcut(week, 5, labels=False)

figure, panels = plt.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
for axes, what, values in zip(panels, ["return", "absolute return"], [returns, returns.abs()]):
    cac = values["CAC"].groupby(fifths)
    axes.errorbar(week.groupby(fifths).mean(), cac.mean(), 2 * cac.sem(), fmt="o-")
    axes.set(xlabel="mean absolute DAX return, past week (%)", ylabel=f"mean CAC {what} (%)")

# %% [markdown]
# ![The CAC's return, and its size, after calm and wild weeks of the DAX](figures/granger-1.png)
#
# A wild week in Frankfurt says little about which way Paris will move, and something about how far.
# The bars are two standard errors. Unlike the test, the picture does not hold the CAC's own past
# fixed.
#
# ## What this does not show
#
# This is prediction, not cause. Volatility lasts longer than five days and is shared between
# markets, so the DAX may only be a second reading of the same weather. The answer also depends on
# the number of lags, which you should fix before you look:

# %%
for lags in 1, 2, 5:
    result = pycimcc.granger_test("CAC ~ DAX", data=returns, lags=lags)
    print(f"lags={lags}: p = {result.pvalue:.1g}, not adjusted")

# %% [markdown]
# [The manual](../docs/granger.md) has the test's level and power.
