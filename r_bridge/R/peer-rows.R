# One row of the comparison table for each of R's tests. The Python package runs this same file.

peer_names <- function() names(peers())

# The three data frames of a sample that Python has cleaned.
decode_sample <- function(sample) lapply(sample[c("x", "y", "z")], decode_columns, sample$nobs)

peer_row <- function(name, frames, seed, asked) {
  spec <- peers()[[name]]
  package <- sub("::.*", "", name)
  row <- list(test = name, package = package, null = spec$null)
  unmet <- unlist(lapply(requirements[spec$needs], do.call, frames))
  if (!asked && nrow(frames$x) > spec$max_rows) {
    limit <- formatC(spec$max_rows, format = "d", big.mark = ",")
    unmet <- c(unmet, sprintf("slow above %s rows, so name it in `tests` to run it", limit))
  }
  if (length(unmet) > 0) {
    return(c(row, status = "not applicable", note = unmet[[1]]))
  }
  if (!nzchar(system.file(package = package))) {
    return(c(row, status = "not installed", note = how_to_install(package)))
  }
  version <- utils::packageDescription(package, fields = "Version")
  c(row, version = version, run_guarded(spec$run, frames, seed, package))
}

how_to_install <- function(package) {
  switch(package,
    RCIT = "in R, remotes::install_github(\"ericstrobl/RCIT\")",
    ggm = "in R, BiocManager::install(\"ggm\")",
    sprintf("in R, install.packages(\"%s\")", package)
  )
}

# A user's test gets a single column of X or Y as a vector, and Z as a data frame.
extra_row <- function(name, test, frames, seed) {
  single <- function(frame) if (ncol(frame) == 1) frame[[1]] else frame
  run <- function(x, y, z) test(single(x), single(y), z)
  c(list(test = name), run_guarded(run, frames, seed))
}

# Every test starts from `seed`, so that no row depends on which others run.
run_guarded <- function(run, frames, seed, package = "base") {
  notes <- character()
  attempt <- function() {
    loadNamespace(package)
    set.seed(seed)
    start <- proc.time()[["elapsed"]]
    outcome <- read_outcome(run(frames$x, frames$y, frames$z))
    c(outcome, seconds = proc.time()[["elapsed"]] - start, status = "ran")
  }
  keep_note <- function(condition) notes <<- c(notes, trimws(conditionMessage(condition)))
  row <- keeping_stream(tryCatch(
    withCallingHandlers(suppressMessages(attempt()), warning = function(condition) {
      keep_note(condition)
      invokeRestart("muffleWarning")
    }),
    error = function(condition) {
      keep_note(condition)
      list(status = "failed")
    }
  ))
  c(row, note = paste(unique(notes), collapse = "; "))
}

read_outcome <- function(result) {
  if (!is.list(result)) result <- list(p.value = result)
  p <- result[["p.value"]]
  if (!is.numeric(p) || length(p) != 1 || !isTRUE(p >= 0 && p <= 1)) {
    stop("it returned no p-value: expected one number in [0, 1], or a list with `p.value`")
  }
  list(statistic = as.double(c(result[["statistic"]], NA)[[1]]), p.value = as.double(p))
}

# The columns of the table, each a list with one value per row.
tabulate_rows <- function(rows) {
  blank <- list(
    test = "", statistic = NaN, p.value = NaN, seconds = NaN, package = "", version = "",
    status = "", note = "", null = ""
  )
  column <- function(name) lapply(rows, function(row) row[[name]] %||% blank[[name]])
  sapply(names(blank), column, simplify = FALSE)
}
