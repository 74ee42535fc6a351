# Evaluate `code`, and leave R's random stream as it was.
keeping_stream <- function(code) {
  global <- globalenv()
  saved <- global$.Random.seed
  on.exit({
    suppressWarnings(rm(list = ".Random.seed", envir = global))
    if (!is.null(saved)) global$.Random.seed <- saved
  })
  code
}

draw_seed <- function() sample.int(.Machine$integer.max, 1L)
