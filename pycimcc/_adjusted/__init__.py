"""The numerics of the adjusted test, in the order in which the data pass through them.

- `conditioning`, `axis`, `ranks`, `span`: Z, with its windows and a first regression basis
- `scores`, `marginal`: the basis functions of one column of X or Y
- `model`, `terms`: the regression, grown until it fits
- `scan_axes`, `scan_pairs`, `ridge`, `cliff`, `steps`: the searches for what it still misses
- `fit`, `pair`, `cache`: the residual scores of X and Y
- `components`, `global_window`, `local_windows`: sums of their products in windows
- `calibration`: a p-value for each component
- `combination`: one statistic, and its null law
- `finding`, `doubts`: where the dependence lies, and reasons to distrust it
"""
