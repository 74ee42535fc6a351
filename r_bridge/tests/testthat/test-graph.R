skip_without_python()

# The edge from a to c carries no correlation.
frame <- withr::with_seed(1, {
  a <- rnorm(400)
  b <- a + rnorm(400)
  c <- abs(a) + b + rnorm(400)
  data.frame(a = a, b = b, c = c, d = c + rnorm(400), g = rep(1:100, 4))
})
lacking <- "a -> b -> c -> d"
check <- quietly(check_graph(lacking, frame, alpha = 0.01))

test_that("the table is that of mcc_tests, worst first, under its options", {
  expect_identical(check$reject, c(TRUE, FALSE, FALSE))
  expect_identical(c(check$x[1], check$y[1], check$z[1]), c("a", "c", "b"))
  limit <- -1
  found <- quietly(check_graph(lacking, frame, groups = g, subset = a > limit, adjust = "BH"))
  hypotheses <- list(c ~ a | b, d ~ a | c, d ~ b | a + c)
  table <- quietly(mcc_tests(hypotheses, frame[frame$a > limit, ], groups = "g", adjust = "BH"))
  expect_equal(found[names(table)], table[order(table$p.value), ], ignore_attr = TRUE)
})

test_that("every form of graph gives the same check", {
  edges <- cbind(from = c("a", "b", "c"), to = c("b", "c", "d"))
  dagitty <- structure("dag {\na\nb\nc\nd\na -> b\nb -> c\nc -> d\n}\n", class = "dagitty")
  forms <- list(
    edges, unname(edges), as.data.frame(edges, stringsAsFactors = TRUE)[2:1], dagitty,
    structure(list(data = NULL, dag = dagitty), class = "tidy_dagitty"),
    list(c("a", "b"), c("c", "<-", "b"), "c -> d"), c("a -> b", "b -> c -> d")
  )
  for (graph in forms) {
    expect_identical(quietly(check_graph(graph, frame))$p.value, check$p.value)
  }
  expect_identical(quietly(frame |> check_graph(dagitty))$p.value, check$p.value)
  expect_identical(nrow(check_graph(edges[1, , drop = FALSE], frame)), 0L)
})

test_that("a table of counts is checked as its rows are", {
  found <- quietly(check_graph("Gender -> Dept -> Admit", UCBAdmissions))
  expect_equal(found$nobs, sum(UCBAdmissions))
})

test_that("unobserved nodes leave what can be tested", {
  found <- check_graph(list(c("a", "u"), c("u", "b")), frame, latent = "u")
  expect_identical(attr(found, "untestable"), cbind("a", "b"))
  expect_output(print(found), "implies no independence")
  withr::local_pdf(NULL)
  expect_no_error(plot(found))
})

test_that("it prints its verdict and draws, and its parts are ordinary tables", {
  expect_output(print(check), "The data contradict the graph: 1 of 3.*p.adjusted")
  expect_s3_class(check[1:2, ], c("pycimcc_tests", "data.frame"), exact = TRUE)
  expect_identical(check[, "x"], check$x)
  lines <- attr(check, "sketch")$lines
  expect_identical(vapply(lines, `[[`, "", "kind"), c(rep("arrow", 3), "contradicted"))
  withr::local_pdf(NULL)
  expect_identical(plot(check, main = "A chain", col = "blue"), check)
})

test_that("a bad graph gets an error that names the cause", {
  expect_input_error(check_graph("a -> b -> a", frame), "cycle: a -> b -> a")
  expect_input_error(check_graph("a -> bb", frame), "node 'bb'. Did you mean 'b'")
  expect_input_error(check_graph("dag { a -> ", frame), "line 1")
  expect_input_error(check_graph(c("a", "b"), frame), "list of edges")
  expect_input_error(check_graph(list(b ~ a), frame), "dagitty object")
  expect_input_error(check_graph(list(d = c("a", "b")), frame), "unnamed list")
  expect_input_error(check_graph(list(c("a", NA)), frame), "NA for a node")
  expect_input_error(check_graph(diag(3), frame), "two columns")
  expect_input_error(check_graph(lacking), "pass `data`")
  expect_input_error(check_graph(lacking, frame, alfa = 0.1), "Did you mean 'alpha'")
})
