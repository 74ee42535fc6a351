# The public tests. Each is a generic whose two methods read the data and hand over to Python,
# which holds the defaults of the options and checks them.

default_method <- function(name, build = new_test) {
  function(x, y, z = NULL, ..., data = NULL) {
    written <- list(x = substitute(x), y = substitute(y), z = substitute(z))
    if (is_piped(x, y, z, data)) {
      return(formula_method(name, build)(y, x, ...))
    }
    if (missing(y) && is.null(data) && is.null(z) && is_count_table(x)) {
      data <- x
      margins <- names(table_margins(data))
      if (length(margins) < 2) stop_input("The table has one margin, and a test needs two.")
      x <- margins[1]
      y <- margins[2]
      z <- margins[-(1:2)]
    }
    given <- read_options(..., .data = data, .env = parent.frame())
    build(call_one(name, read_arguments(x, y, z, given$data, written, given), given$options))
  }
}

formula_method <- function(name, build = new_test, keep_spacing = FALSE) {
  function(formula, data = NULL, subset = NULL, na.action = NULL, ...) {
    if (keep_spacing) refuse_closed_gaps(data)
    given <- read_options(..., .data = data, .env = environment(formula))
    rows <- substitute(subset)
    sides <- read_formula(formula, given$data, rows, na.action, keep_spacing, given$design)
    build(call_one(name, sides, given$options))
  }
}

# Whether a default method was called as in data |> mcc_test(y ~ x | z).
is_piped <- function(x, y, z, data) {
  if (missing(y) || !inherits(y, "formula")) {
    return(FALSE)
  }
  if (!missing(z) && !is.null(z) || !is.null(data)) {
    stop_input("After the data and a formula, give `subset` and each option by name.")
  }
  TRUE
}
