# Python starts at the first call, not when R loads us.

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
