#' Use the test inside pcalg and bnlearn
#'
#' `mcc_pcalg()` is an `indepTest` for `pcalg::pc()`, `pcalg::fci()` and their relatives.
#' `mcc_bnlearn()` is a `fun` for `test = "custom-test"` in bnlearn 5. Each test drops its own
#' incomplete rows. A test that cannot run stops the search, and never deletes an edge unseen.
#'
#' @param x,y The two variables: positions for pcalg, names for bnlearn.
#' @param S,z The conditioning set, which may be empty.
#' @param suffStat A data frame or matrix, or a list that holds one as `data`.
#' @param data The data frame.
#' @param args A list of options for [mcc_test()].
#' @return `mcc_pcalg()` returns the p-value, and `mcc_bnlearn()` the statistic and the p-value.
#' @examplesIf pycimcc_available() && requireNamespace("pcalg", quietly = TRUE)
#' air <- airquality[1:4]
#' pcalg::pc(list(data = air), mcc_pcalg, alpha = 0.01, labels = names(air))
#' @export
mcc_pcalg <- function(x, y, S, suffStat) { # nolint: object_name_linter. pcalg fixes these names.
  data <- if (is.list(suffStat) && !is.data.frame(suffStat)) suffStat[["data"]] else suffStat
  if (length(dim(data)) != 2) {
    stop_input("`suffStat` must hold the data themselves: pass suffStat = list(data = frame).")
  }
  data <- as_data(data)
  sides <- lapply(list(x = x, y = y, z = S), function(j) flatten_list(data[j], "V"))
  call_one("mcc_test", sides, list())$pvalue
}

#' @rdname mcc_pcalg
#' @export
mcc_bnlearn <- function(x, y, z, data, args) {
  sides <- lapply(list(x = x, y = y, z = z), select_columns, data = as_data(data))
  stored <- call_one("mcc_test", sides, as.list(args))
  c(stored$statistic, stored$pvalue)
}
