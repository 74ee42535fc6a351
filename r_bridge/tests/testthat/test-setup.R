test_that("a missing Python gives the remedy, and saved results need no Python", {
  skip_without_python()
  saved <- withr::local_tempfile()
  saveRDS(quietly(mcc_test(Ozone ~ Wind, airquality)), saved)
  output <- in_new_session(
    {
      library(pycimcc)
      print(summary(readRDS(Sys.getenv("SAVED"))))
      cat("available:", pycimcc_available(), "\n")
      tryCatch(mcc_test(mpg ~ wt, mtcars), pycimcc_setup_error = function(e) cat(e$message))
    },
    c(RETICULATE_PYTHON = file.path(tempdir(), "no-python"), SAVED = saved)
  )
  expect_match(output, "Wind and Ozone are independent.*available: FALSE")
  expect_match(output, "Python cannot be started.*install_pycimcc")
})

test_that("a Python without the package gives the remedy", {
  skip_without_python()
  skip_on_os("windows")
  bare <- withr::local_tempdir()
  pycimcc_available()
  system2(reticulate::py_config()$python, c("-m", "venv", "--without-pip", shQuote(bare)))
  withr::local_dir(bare)
  output <- in_new_session(
    tryCatch(pycimcc::mcc_test(mpg ~ wt, mtcars), pycimcc_setup_error = function(e) cat(e$message)),
    c(RETICULATE_PYTHON = file.path(bare, "bin", "python"), PYTHONPATH = NA)
  )
  expect_match(output, "cannot be loaded in .*No module named 'pycimcc'.*install_pycimcc")
})

test_that("a Python that R starts loads its own libpython", {
  skip_without_python()
  pycimcc_available()
  same <- paste("import sys; assert sys.hexversion ==", reticulate::import("sys")$hexversion)
  expect_true(succeeds(reticulate::py_config()$python, c("-c", same)))
})

test_that("pip is given a path or a git URL, never a bare name", {
  folder <- normalizePath(withr::local_tempdir())
  expect_input_error(install_pycimcc(folder), "pyproject.toml")
  expect_input_error(install_pycimcc("pycimcc"), "not 'pycimcc'")
  file.create(file.path(folder, "pyproject.toml"))
  expect_identical(as_requirement(folder), folder)
  expect_identical(as_requirement("file:///repo"), "git+file:///repo")
  expect_identical(as_requirement("git+file:///repo@v1"), "git+file:///repo@v1")
  expect_identical(as_requirement("git@host:team/repo.git"), "git+ssh://git@host/team/repo.git")
  withr::local_envvar(WORKON_HOME = folder)
  expect_error(install_pycimcc(folder, "no-such-python"), "3.10", class = "pycimcc_setup_error")
})

test_that("the source defaults to where remotes found the R package", {
  expect_identical(own_source(list(RemoteType = "local", RemoteUrl = "/repo/r_bridge")), "/repo")
  from_git <- list(RemoteType = "git2r", RemoteUrl = "file:///repo", RemoteSha = "abc")
  expect_identical(own_source(from_git), "git+file:///repo@abc")
  expect_input_error(own_source(list()), "Name the source")
})
