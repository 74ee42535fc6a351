# The only file that talks to Python. Python starts at the first call, not when R loads us.

# Raised together with PROTOCOL in pycimcc/r/_host.py when a request or a reply changes.
protocol <- 1L

session <- new.env(parent = emptyenv())

# Run a task of pycimcc/r/_host.py, and raise its warnings and its error as R conditions.
call_python <- function(task, ...) {
  request <- list(...)
  reply <- python_host()$serve(task, request)
  for (issued in reply$warnings) warn(issued$kind, issued$message)
  if (!is.null(reply$error)) abort(reply$error$kind, reply$error$message)
  reply$value
}

python_host <- function() {
  if (is.null(session$host)) session$host <- keeping_stream(with_own_libpython(import_host()))
  session$host
}

# On Linux R puts the system's libraries first on LD_LIBRARY_PATH. A Python from pyenv that it
# starts then loads the system's libpython, and loses modules such as ssl. So does any worker of a
# Python that inherited that path. The loader finds those folders without being told.
with_own_libpython <- function(code) {
  saved <- Sys.getenv("LD_LIBRARY_PATH")
  if (nzchar(saved)) {
    on.exit(Sys.setenv(LD_LIBRARY_PATH = saved))
    folders <- strsplit(saved, ":", fixed = TRUE)[[1]]
    is_system <- grepl("^(/usr)?/lib(64)?(/[^/]+-linux-gnu[a-z]*)?/?$", folders)
    Sys.setenv(LD_LIBRARY_PATH = paste(folders[!is_system], collapse = ":"))
  }
  code
}

import_host <- function() {
  if (!reticulate::py_available() && file.exists(environment_python())) {
    reticulate::use_python(environment_python(), required = FALSE)
  }
  host <- tryCatch(reticulate::import("pycimcc.r._host"), error = stop_setup)
  if (!identical(host$PROTOCOL, protocol)) {
    abort(
      "setup", "The R package pycimcc and the Python package in ", reticulate::py_config()$python,
      " are of different versions. Install both from one source. ", setup_remedy
    )
  }
  host
}

setup_remedy <- paste(
  "Run pycimcc::install_pycimcc(\"<path or git URL of pycimcc>\") and restart R, or set",
  "RETICULATE_PYTHON to a Python that has the package."
)

stop_setup <- function(condition) {
  reason <- sub("[.[:space:]]*(\n.*)?$", "", trimws(conditionMessage(condition)))
  cause <- if (reticulate::py_available()) {
    paste("The Python package pycimcc cannot be loaded in", reticulate::py_config()$python)
  } else {
    "Python cannot be started"
  }
  abort("setup", cause, " (", reason, "). ", setup_remedy)
}

# Call one of the functions that take x, y and z. `sides` holds their columns.
call_one <- function(name, sides, options) {
  reply <- call_python(
    "one",
    name = name, sides = encode_sides(sides), options = encode_options(options, names(sides$z)),
    seed = keeping_stream(draw_seed())
  )
  # R's stream moves on only if the test drew random numbers from the seed that it was offered.
  if (reply$used_seed) draw_seed()
  stored <- reply$result
  stored$diagnostics$n_dropped <- stored$diagnostics$n_dropped + (sides$n_dropped %||% 0L)
  stored
}

encode_sides <- function(sides) unname(lapply(sides[c("x", "y", "z")], encode_columns))

encode_options <- function(options, z_names = NULL) {
  names <- names(options) %||% character(length(options))
  if (!all(nzchar(names)) || anyDuplicated(names)) {
    stop_input("Give each option once, by name, and pass a data frame as `data = `.")
  }
  unname(Map(encode_option, options, names, list(z_names)))
}

encode_option <- function(value, name, z_names) {
  if (name %in% c("at", "points") && length(value) > 0) {
    return(c(name = name, encode_points(value, name, z_names)))
  }
  if (!is.null(value) && (!is.atomic(value) || anyNA(value))) {
    stop_input("`", name, "` must be a plain value with no NA.")
  }
  value <- as.vector(value)
  if (is.character(value)) value <- as_utf8(value)
  list(name = name, value = if (length(value) == 1 || is.null(value)) value else as.list(value))
}

encode_points <- function(points, name, z_names) {
  if (is.atomic(points) && any(names(points) %in% z_names)) points <- as.list(points)
  if (is.list(points) && !is.null(names(points)) && !inherits(points, "POSIXlt")) {
    return(list(columns = encode_columns(as.list(points)), named = TRUE))
  }
  list(columns = encode_table(points, name), named = !is.null(colnames(points)))
}
