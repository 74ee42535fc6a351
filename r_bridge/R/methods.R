# The public tests. Each is a generic whose two methods read the data and hand over to Python,
# which holds the defaults of the options and checks them.

default_method <- function(name, build = new_test) {
  function(x, y, z = NULL, ..., data = NULL) {
    written <- list(x = substitute(x), y = substitute(y), z = substitute(z))
    build(call_one(name, read_arguments(x, y, z, data, written), list(...)))
  }
}

formula_method <- function(name, build = new_test, keep_spacing = FALSE) {
  function(formula, data = NULL, subset = NULL, na.action = NULL, ...) {
    if (keep_spacing) refuse_closed_gaps(data)
    sides <- read_formula(formula, data, substitute(subset), na.action, keep_spacing)
    build(call_one(name, sides, list(...)))
  }
}

