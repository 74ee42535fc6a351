# %% [markdown]
# # Comparing with R's tests, from Python
#
# `pycimcc.r.compare` runs our tests and R's on the same rows. It needs
# [R and rpy2](../docs/r.md#from-python), and here the R packages lattice, ggm, mgcv and energy.
#
# The data are 88 runs of an engine on ethanol (Brinkman 1981, *SAE Transactions* 90, shipped with
# R's lattice). `NOx` is the nitrogen oxides in the exhaust, `C` the compression ratio, and `E` the
# richness of the mixture of fuel and air.

# %%
import matplotlib.pyplot as plt
import rpy2.robjects

import pycimcc

engine = pycimcc.r.from_r(rpy2.robjects.r("lattice::ethanol"))

figure, axes = plt.subplots(figsize=(6, 3.6), layout="constrained")
dots = axes.scatter("E", "NOx", c="C", data=engine)
axes.set(xlabel="richness E", ylabel="NOx")
figure.colorbar(dots, label="compression C")

# %% [markdown]
# ![NOx against richness, coloured by compression](figures/comparing-with-r-1.png)
#
# Richness dominates, along an arch. In lean mixtures, on the left, higher compression gives more
# NOx. Which tests see that?

# %%
tests = ["mcc_test", "huang_test", "ggm::pcor.test", "mgcv::gam", "energy::pdcor.test"]
table = pycimcc.r.compare("NOx ~ C | E", data=engine, tests=tests, rng=0)
for row in table.itertuples():
    print(f"{row.test:19} p = {row.pvalue:<6.1g} {row.null}")

# %% [markdown]
# The last column is the hypothesis that each one tests. The partial correlation removes only a
# straight line in E, so the arch stays in the residuals and hides the effect. The additive model
# removes the arch, and finds the effect, as `mcc_test` does. When an effect lies in the mean and
# the rows are this few, a model that is about right is hard to beat. `huang_test`, the
# published recipe, is made for thousands of rows, and warns.
#
# A test that does not apply, is not installed or fails still gets a row, and warnings are kept.

# %%
import textwrap

tests = ["huang_test", "stats::mantelhaen.test"]
for row in pycimcc.r.compare("NOx ~ C | E", data=engine, tests=tests).itertuples():
    print(textwrap.shorten(f"{row.test}: {row.status}. {row.note}", 92))

# %% [markdown]
# ## A test of your own
#
# It is a function of `(x, y, z)`, in Python or in R, that returns a p-value or a result with one.

# %%
from scipy import stats

extra = {"Spearman, ignoring E": lambda x, y, z: stats.spearmanr(x, y)}
table = pycimcc.r.compare("NOx ~ C | E", data=engine, tests="mcc_test", extra=extra)
print(table[["test", "pvalue", "status"]].to_string(index=False, float_format="{:.1g}".format))

# %% [markdown]
# Without `tests`, every test that the package knows is tried:
# [the list and their settings](../docs/r-comparison.md).
