# The figure of check_graph(). Python has placed the nodes and bent the lines, in inches.

#' @rdname check_graph
#' @param col The colour of the missing edges that the data contradict.
#' @export
plot.pycimcc_graph <- function(x, col = "#d62728", ...) {
  sketch <- attr(x, "sketch")
  nodes <- do.call(rbind, lapply(sketch$nodes, as_frame))
  limits <- do.call(rbind, lapply(sketch$limits, unlist))
  saved <- graphics::par(mar = c(2, 0, if (...length() > 0) 3 else 0, 0), xpd = TRUE)
  on.exit(graphics::par(saved))
  graphics::plot.new()
  graphics::plot.window(limits[, 1], limits[, 2], asp = 1, xaxs = "i", yaxs = "i")
  size <- min(1, 0.8 / graphics::xinch())
  padding <- graphics::strheight("M", cex = size)
  nodes$half_width <- graphics::strwidth(nodes$name, cex = size) / 2 + 0.7 * padding
  nodes$half_height <- 1.2 * padding

  colours <- c(arrow = "grey25", confounded = "grey55", contradicted = col[[1]])
  for (line in sketch$lines) {
    draw_edge(nodes[c(line$start, line$end) + 1, ], line, colours[[line$kind]], 0.09 * size)
  }
  graphics::rect(
    nodes$x - nodes$half_width, nodes$y - nodes$half_height,
    nodes$x + nodes$half_width, nodes$y + nodes$half_height,
    col = ifelse(nodes$observed, "white", "grey88"), lty = ifelse(nodes$observed, 1, 3)
  )
  graphics::text(nodes$x, nodes$y, nodes$name, cex = size)
  graphics::title(...)

  kinds <- vapply(sketch$lines, `[[`, "", "kind")
  shown <- c("contradicted" %in% kinds, !all(nodes$observed))
  if (any(shown)) {
    graphics::legend(
      mean(limits[, 1]), limits[1, 2], c("dependent, but no edge", "unobserved")[shown],
      lty = c(2, NA)[shown], lwd = 2, pch = c(NA, 15)[shown], col = c(col[[1]], "grey80")[shown],
      horiz = TRUE, bty = "n", xjust = 0.5, cex = 0.85, pt.cex = 1.8
    )
  }
  invisible(x)
}

# The parabola between the two `ends`, less the parts inside their boxes.
draw_edge <- function(ends, line, colour, head_inches) {
  t <- seq(0, 1, length.out = 400)
  bulge <- 2 * t * (1 - t) * line$bend
  x <- ends$x[1] + t * diff(ends$x) - bulge * diff(ends$y)
  y <- ends$y[1] + t * diff(ends$y) + bulge * diff(ends$x)
  outside <- function(j) {
    abs(x - ends$x[j]) > ends$half_width[j] | abs(y - ends$y[j]) > ends$half_height[j]
  }
  seen <- which(outside(1) & outside(2))
  is_gap <- line$kind == "contradicted"
  graphics::lines(x[seen], y[seen], col = colour, lty = 1 + is_gap, lwd = 1 + is_gap)
  if (!is_gap && length(seen) > 4) {
    from <- c(length(seen) - 4, if (line$kind == "confounded") 5)
    to <- c(length(seen), if (line$kind == "confounded") 1)
    graphics::arrows(
      x[seen[from]], y[seen[from]], x[seen[to]], y[seen[to]],
      length = head_inches, angle = 22, col = colour
    )
  }
}
