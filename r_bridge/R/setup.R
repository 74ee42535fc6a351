# Python starts at the first call, not when R loads us.

.onLoad <- function(libname, pkgname) {
  fields <- read.dcf(file.path(getNamespaceInfo(pkgname, "path"), "DESCRIPTION"))
  declare_requirement(as.list(fields[1, ]))
}

# From 1.41, reticulate makes an environment by itself when it finds no other. That can work only
# if we know our source: on PyPI the bare name would be someone else's package.
declare_requirement <- function(description) {
  source <- tryCatch(as_requirement(own_source(description)), error = function(e) NULL)
  if (!is.null(source) && "py_require" %in% getNamespaceExports("reticulate")) {
    py_require <- getExportedValue("reticulate", "py_require")
    py_require(c(paste0("pycimcc @ ", source), python_extras), python_version = ">=3.10")
  }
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
  host <- tryCatch(
    {
      if (!reticulate::py_available() && file.exists(environment_python())) prefer_own_python()
      reticulate::import("pycimcc.r._host")
    },
    error = stop_setup
  )
  if (!identical(host$PROTOCOL, protocol)) {
    abort(
      "setup", "The R package pycimcc and the Python package in ", reticulate::py_config()$python,
      " are of different versions. Install both from one source. ", setup_remedy()
    )
  }
  host
}

# reticulate ranks any environment that it comes across, such as a .venv in the working folder,
# above one that a package suggests. Ours should yield only to one that has pycimcc or was named.
prefer_own_python <- function() {
  reticulate::use_python(environment_python(), required = FALSE)
  found <- reticulate::py_discover_config("pycimcc")
  if (is.null(named_by(found)) && !succeeds(found$python, c("-c", has_pycimcc))) {
    reticulate::use_python(environment_python(), required = TRUE)
  }
}

# The first entry of the path is the working folder, which may hold a checkout.
has_pycimcc <- paste(
  "import sys, importlib.util as u; sys.path[:] = filter(None, sys.path);",
  "sys.exit(u.find_spec('pycimcc') is None)"
)

# How the user chose the Python of this configuration, or NULL if they did not.
named_by <- function(config = NULL) {
  variables <- c("RETICULATE_PYTHON", "RETICULATE_PYTHON_ENV")
  set <- variables[nzchar(Sys.getenv(variables))]
  if (length(set) > 0) {
    set[1]
  } else if (isTRUE(grepl("^use_python(\\(\\))? function", config$forced))) {
    "use_python()"
  }
}

# Our own environment cannot help while the user names another.
setup_remedy <- function() {
  config <- if (reticulate::py_available()) reticulate::py_config()
  source <- "\"<path or git URL of pycimcc>\""
  install <- paste0("pycimcc::install_pycimcc(", source, ")")
  chosen <- named_by(config)
  if (is.null(chosen) && file.exists(environment_python()) && !is_own_python(config$python)) {
    return(paste(
      "Another Python was running before pycimcc could choose its own. Restart R, and call",
      "pycimcc::pycimcc_available() before anything else that uses Python."
    ))
  }
  if (is.null(chosen)) {
    return(paste("Run", install, "and restart R, or name its Python in RETICULATE_PYTHON."))
  }
  paste0(
    "That Python was chosen by ", chosen, ". ",
    if (!is.null(config)) {
      paste0("Install the package there (", config$python, " -m pip install ", source, "), or ")
    } else {
      "Name one that works, or "
    },
    "drop that choice and run ", install, ". Then restart R."
  )
}

# Compared by folder, because the programs of all environments are links to the same file.
is_own_python <- function(python) {
  is.null(python) || normalizePath(dirname(python)) == normalizePath(dirname(environment_python()))
}

stop_setup <- function(condition) {
  reason <- sub("[.[:space:]]*(\n.*)?$", "", trimws(conditionMessage(condition)))
  cause <- if (reticulate::py_available()) {
    paste("The Python package pycimcc cannot be loaded in", reticulate::py_config()$python)
  } else {
    "Python cannot be started"
  }
  abort("setup", cause, " (", reason, "). ", setup_remedy())
}
