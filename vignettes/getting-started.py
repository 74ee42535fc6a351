# %% [markdown]
# # Getting started in Python
#
# A regression says that a variable does not matter. Is there really nothing left in it?
#
# The data are 944 respondents of the 1996 American National Election Study (public domain, shipped
# with statsmodels). `income` is one of 24 brackets of household income, and `educ` one of 7 levels
# of education. The pictures need the `plot` extra.

# %%
import statsmodels.formula.api as smf
from statsmodels.datasets import anes96

import pycimcc

people = anes96.load_pandas().data
linear = smf.ols("income ~ age + educ", people).fit()
print(f"t test of age: p = {linear.pvalues['age']:.2f}")

# %% [markdown]
# ## Is anything left?
#
# The t test looks for a straight line. `mcc_test` asks whether income and age are related in any
# way among people of the same education. What you condition on follows the bar.

# %%
result = pycimcc.mcc_test("income ~ age | educ", data=people)
print(result.summary())

# %% [markdown]
# They are related. The effect size is on the scale of a correlation. The last table gives that
# correlation, rho, over all rows and at each level of education, with a 95% band. Only 13 people
# have `educ = 1`, which is too few to say anything, so their band is all of [0, 1].

# %%
result.plot()

# %% [markdown]
# ![rho along education, the null law, and the fitted f and g](figures/getting-started-1.png)
#
# The lower panels show the functions of age and of income that are most correlated. That of income
# rises, and that of age is an arch: income peaks near 50. The best straight line through an arch
# is flat, which is why the t test saw nothing.
#
# ## Mend the model, and ask again

# %%
curved = smf.ols("income ~ age + I(age**2) + educ", people).fit()
print(f"R squared: {linear.rsquared:.2f} before, {curved.rsquared:.2f} after")

left = pycimcc.mcc_test(curved.resid, people["age"], people["educ"])
print(f"p = {left.pvalue:.0e}, effect size {left.effect_size:.2f}, kind: {left.dependence.kind}")

# %% [markdown]
# Less is left, and it is of another kind: the spread of the residuals changes with age.

# %%
import pandas as pd

ages = pd.cut(people["age"], [18, 30, 45, 60, 95])
print(curved.resid.groupby(ages, observed=True).agg(["size", "mean", "std"]).round(1))

# %% [markdown]
# That calls for robust standard errors, `fit(cov_type="HC3")`. Take the second p-value as a
# diagnostic: it treats the residuals as data, although the model was fitted to the same rows.
#
# Next: [which test to use and how to read it](../docs/choosing.md), and
# [what data you can pass](../docs/input.md).
