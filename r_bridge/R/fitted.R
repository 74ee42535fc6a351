# A fitted lm or glm, read as one hypothesis for each of its variables.
# pycimcc/_many/fitted/ does the same for statsmodels.

is_model <- function(value) {
  inherits(value, "lm") || isS4(value) || is.object(value) && is.list(value) &&
    !is.data.frame(value) && any(c("terms", "call") %in% names(value))
}

# The table of mcc_tests() on the rows that the model used. The options replace its own design.
test_model <- function(fitted, data, env, ...) {
  check_model(fitted)
  frame <- stats::model.frame(fitted)
  uses <- model_variables(fitted)
  source <- model_source(fitted, frame, data, uses)
  given <- read_options(..., .data = source$data, .env = env)
  if (!is.null(given$subset) || any(c("pairs", "given") %in% names(given$options))) {
    stop_input("A model brings its own rows and variables: leave out subset, pairs and given.")
  }
  on_rows <- function(values) if (length(values) == source$n) values[source$rows] else values
  design <- lapply(given$design, lapply, on_rows)
  predictors <- model_predictors(uses, frame, source)
  offset <- stats::model.offset(frame)
  held <- if (length(unique(offset)) > 1) list(offset = offset)
  outcome <- model_outcome(fitted, frame, design)
  columns <- column_store(list())
  add <- function(part) columns$add(names(part)[1], lapply(part, `[`, outcome$rows))
  sides <- lapply(c(predictors, if (!is.null(held)) list(held)), add)
  y <- columns$add(names(outcome$y), outcome$y)
  hypotheses <- lapply(seq_along(predictors), function(j) {
    name_hypothesis(list(sides[[j]], y, unlist(sides[-j], use.names = FALSE)))
  })
  table <- run_tests(hypotheses, columns, given$options, outcome$design)
  table$model.p.value <- vapply(
    names(predictors), function(name) wald_p_value(fitted, uses[[name]]$terms), 0,
    USE.NAMES = FALSE
  )
  table
}

check_model <- function(fitted) {
  if (inherits(fitted, c("coxph", "survreg"))) refuse_survival("The model's response")
  if (!inherits(fitted, "lm") || inherits(fitted, c("mlm", "svyglm", "geeglm", "gam"))) {
    stop_input(
      "mcc_tests reads an lm or a glm with one response, not a model of class ",
      quoted(class(fitted)[1]), ". Pass the hypotheses and `data`, with any `groups` and `weights`."
    )
  }
  if (length(attr(stats::terms(fitted), "term.labels")) == 0) {
    stop_input("The model has no variable besides its intercept, so nothing to test.")
  }
}

# For each symbol in the model's terms: its `expression`, the `terms` that hold it, and the
# columns of the model frame that do. age + I(age^2) has one symbol.
model_variables <- function(fitted) {
  terms <- stats::terms(fitted)
  holds <- attr(terms, "factors") > 0
  expressions <- as.list(attr(terms, "variables"))[-1]
  uses <- list()
  for (j in which(rowSums(holds) > 0)) {
    for (symbol in symbols_in(expressions[[j]])) {
      name <- term_label(symbol)
      uses[[name]] <- list(
        expression = symbol, terms = union(uses[[name]]$terms, which(holds[j, ])),
        columns = c(uses[[name]]$columns, stats::setNames(expressions[j], j))
      )
    }
  }
  uses
}

# Like all.vars(), but d$x and m[, 1] stay whole.
symbols_in <- function(expression) {
  if (is.name(expression) || is_call_to(expression, c("$", "[", "[["))) {
    return(list(expression))
  }
  if (is.call(expression)) concatenate(lapply(as.list(expression)[-1], symbols_in))
}

# The `data` of the fit, its number of rows `n`, and the `rows` that the model used. Variables
# that the model frame holds only transformed, and options that name columns, are looked up there.
model_source <- function(fitted, frame, data, uses) {
  env <- environment(stats::terms(fitted))
  find <- function() {
    data <- data %||% if (is.list(fitted[["data"]])) fitted$data else eval(fitted$call$data, env)
    n <- NROW(eval(stats::terms(fitted)[[2]], data, env))
    kept <- intersect(c("subset", "weights", "offset"), names(fitted$call))
    again <- eval(as.call(c(
      quote(stats::model.frame), list(stats::terms(fitted), data = data),
      as.list(fitted$call)[kept],
      list(row = seq_len(n), na.action = quote(stats::na.omit), drop.unused.levels = TRUE)
    )), env)
    values <- function(frame) lapply(frame, as.vector)
    stopifnot(isTRUE(all.equal(values(again[names(frame)]), values(frame))))
    list(data = data, n = n, rows = again[["(row)"]], env = env, found = TRUE)
  }
  tryCatch(suppressWarnings(find()), error = function(condition) {
    if (!is.null(data)) stop_input("`data` does not hold the values to which the model was fitted.")
    list(data = frame, n = nrow(frame), rows = seq_len(nrow(frame)), env = env, found = FALSE)
  })
}

# For each variable, its columns on the model's rows. A symbol such as the k of poly(x, k) is none.
model_predictors <- function(uses, frame, source) {
  read <- function(use, name) {
    is_bare <- function(column) identical(column, use$expression)
    is_factor <- function(column) {
      is_call_to(column, c("factor", "as.factor", "ordered", "C")) && is_bare(column[[2]])
    }
    whole <- names(c(Filter(is_factor, use$columns), Filter(is_bare, use$columns)))
    if (length(whole) > 0) {
      values <- frame[[as.integer(whole[1])]]
      return(flatten_columns(if (is.character(values)) factor(values) else values, name))
    }
    if (!source$found) {
      stop_input(
        "The model holds ", quoted(name), " only transformed, and its data are gone or have ",
        "changed. Pass them as `data`, or fit the model again."
      )
    }
    values <- tryCatch(eval(use$expression, source$data, source$env), error = function(e) NULL)
    if (NROW(values) == source$n) lapply(flatten_columns(values, name), `[`, source$rows)
  }
  Filter(Negate(is.null), Map(read, uses, names(uses)))
}

# The response `y`, the `design`, and the `rows` of the model frame that they belong to.
model_outcome <- function(fitted, frame, design) {
  y <- stats::model.response(frame)
  weights <- stats::model.weights(frame)
  family <- stats::family(fitted)$family
  if (family %in% c("binomial", "quasibinomial")) {
    share <- fitted$y %||% (fitted$fitted.values + stats::residuals(fitted, "response"))
    trials <- fitted$prior.weights
    # Weights on 0 and 1 that were given again as an option are not also trials.
    replaced <- any(c("freq_weights", "weights") %in% names(design)) && all(share %in% 0:1)
    if (is_count(round(c(trials, share * trials), 6)) && (is.matrix(y) || !replaced)) {
      return(one_row_per_outcome(share, trials, names(frame)[1], design, family != "binomial"))
    }
    y <- share
  }
  if (length(unique(weights)) > 1 && !any(c("freq_weights", "weights") %in% names(design))) {
    warn(
      "input", "The model's weights were used as sampling weights. Pass them as weights= to ",
      "confirm that, or as freq_weights= if they count rows."
    )
    design$weights <- list(weights = weights)
  }
  y <- stats::setNames(list(as.vector(y)), names(frame)[1])
  list(y = y, design = design, rows = seq_len(nrow(frame)))
}

# Each row twice, for its successes and for its failures, with their counts.
one_row_per_outcome <- function(share, trials, name, design, overdispersed) {
  rows <- rep(seq_along(trials), 2)
  option <- if (is.null(design[["weights"]])) "freq_weights" else "weights"
  # Trials that may depend on each other, or that were sampled together, form a group.
  if (is.null(design$groups) && (overdispersed || option == "weights")) {
    design$groups <- list(row = seq_along(trials))
  }
  design <- lapply(design, lapply, `[`, rows)
  counts <- round(c(share, 1 - share) * trials)
  design[[option]] <- list(trials = counts * (design[[option]][[1]] %||% 1))
  y <- stats::setNames(list(rep(1:0, each = length(trials))), name)
  list(y = y, design = design, rows = rows)
}

# The model's own test that all the coefficients of these terms are zero.
wald_p_value <- function(fitted, terms) {
  estimates <- stats::coef(fitted, complete = TRUE)
  chosen <- names(estimates)[attr(stats::model.matrix(fitted), "assign") %in% terms]
  chosen <- chosen[!is.na(estimates[chosen])]
  covariance <- stats::vcov(fitted)[chosen, chosen, drop = FALSE]
  if (length(chosen) == 0 || !all(is.finite(covariance)) || any(diag(covariance) <= 0)) {
    return(NA_real_)
  }
  scores <- estimates[chosen] / sqrt(diag(covariance))
  wald <- sum(scores * solve(stats::cov2cor(covariance), scores, tol = 0))
  known_scale <- grepl("^(binomial|poisson|Negative Binomial)", stats::family(fitted)$family)
  freedom <- if (known_scale || is.na(fitted$df.residual)) Inf else fitted$df.residual
  stats::pf(wald / length(chosen), length(chosen), freedom, lower.tail = FALSE)
}
