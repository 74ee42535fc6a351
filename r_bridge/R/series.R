#' Test for nonlinear Granger causality
#'
#' Tests whether the past of `cause` says anything about `effect` beyond the past of `effect`
#' and of `z`. The series must be stationary, and their rows equally spaced and in time order.
#'
#' Missing values never shift the lags: the lags are taken first, and then each time point with
#' a gap in its values or its lags is dropped. So pass the series with their `NA`: what
#' [na.omit()] has shortened is refused. Rows outside `subset` count as gaps, and `na.action` may
#' fill gaps or refuse them, but removes no rows.
#'
#' @inheritParams mcc_test
#' @param cause,effect,z The series: vectors, `ts` objects, matrices or data frames, or names of
#'   columns of `data`. `z` holds further series, if any, whose past is conditioned on.
#' @param formula A formula `effect ~ cause` or `effect ~ cause | z1 + z2`.
#' @param ... Options, by name: `lags = 1`, the number of past values, and `missing`.
#' @inherit mcc_test return
#' @examplesIf pycimcc_available()
#' granger_test(FTSE ~ DAX, data = diff(log(EuStockMarkets)))
#' @export
granger_test <- function(cause, ...) UseMethod("granger_test")

#' @rdname granger_test
#' @export
granger_test.default <- function(cause, effect, z = NULL, ..., data = NULL) {
  written <- list(cause = substitute(cause), effect = substitute(effect), z = substitute(z))
  refuse_closed_gaps(data, cause, if (!missing(effect)) effect, z)
  new_test(call_one("granger_test", read_arguments(cause, effect, z, data, written), list(...)))
}

#' @rdname granger_test
#' @export
granger_test.formula <- formula_method("granger_test", keep_spacing = TRUE)
