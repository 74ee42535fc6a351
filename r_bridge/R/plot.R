#' Plot a result
#'
#' Draws rho(z) with its band, a test's statistic on its null law, and the fitted functions f of
#' X and g of Y at the strongest windows. A single panel goes into the current layout.
#'
#' @param x A result: see [pycimcc_result].
#' @param which The kinds of panel to draw, of those that the result has.
#' @param ... Unused.
#' @return `x`, invisibly.
#' @examplesIf pycimcc_available()
#' plot(mcc_test(Ozone ~ Wind | Temp, data = airquality))
#' @export
plot.pycimcc_test <- function(x, which = c("rho", "null", "functions"), ...) {
  check_format(x)
  makers <- list(rho = rho_panels, null = null_panels, functions = function_panels)
  which <- match.arg(which, several.ok = TRUE)
  panels <- if (nrow(x$local) > 0) concatenate(lapply(makers[which], function(make) make(x)))
  if (length(panels) == 0) {
    stop_input("This result has nothing to plot. ", paste(diagnostic_notes(x), collapse = " "))
  }
  if (length(panels) > 1) {
    columns <- if (length(panels) == 4) 2 else min(length(panels), 3)
    layout <- c(ceiling(length(panels) / columns), columns)
    saved <- graphics::par(mfrow = layout, mar = c(4, 4, 2, 1), oma = c(0, 0, 1.5, 0))
    on.exit(graphics::par(saved))
  }
  for (draw in panels) draw()
  if (length(panels) > 1) graphics::title(toString(x$data.name, width = 80), outer = TRUE)
  invisible(x)
}

#' @rdname plot.pycimcc_test
#' @export
plot.pycimcc_measure <- plot.pycimcc_test

# Beyond these counts a figure is too crowded to read, and the strongest are kept.
max_rho_panels <- 3
max_curves <- 5
max_intervals <- 12

# Distinct also to colour-blind readers.
colours <- function() unname(grDevices::palette.colors(9, "Okabe-Ito")[c(6, 7, 4, 8, 2)])

# A panel is a function that draws when it is called.
panel <- function(draw, ...) {
  arguments <- list(...)
  function() do.call(draw, arguments)
}

variables_of <- function(result, role) {
  variables <- result$diagnostics$variables
  lapply(which(variables$role == role), function(i) lapply(variables, `[[`, i))
}

rho_panels <- function(result) {
  local <- result$local
  z <- variables_of(result, "z")
  if ("along" %in% names(local)) {
    return(window_panels(local, z))
  }
  places <- local[result$point_columns]
  axis <- if (length(z) == 1) 1 else which(vapply(z, `[[`, "", "read_as") == "continuous")
  curve <- do.call(paste, c(list(character(nrow(local))), unname(places[-axis])))
  if (length(axis) != 1 || length(z) != ncol(places) || length(unique(curve)) > max_curves) {
    return(list(panel(draw_intervals, local)))
  }
  at <- places[[axis]]
  if (is.character(at)) at <- match(at, z[[axis]]$levels)
  local$at <- if (inherits(at, "POSIXct")) as.double(at) / 86400 else at
  list(panel(draw_rho, local, z[[axis]], trimws(curve), toString(names(places)[-axis])))
}

window_panels <- function(local, z) {
  rows <- lapply(z, function(variable) which(local$along %in% variable$name & !is.na(local$at)))
  share <- vapply(rows, function(i) sum(local$share[i], na.rm = TRUE), 0)
  shown <- intersect(which(lengths(rows) > 0), utils::head(order(-share), max_rho_panels))
  overall <- local$rho[local$along %in% "all"]
  along <- function(j) panel(draw_rho, local[rows[[j]], ], z[[j]], overall = overall)
  panels <- lapply(shown, along)
  others <- local[setdiff(seq_len(nrow(local)), unlist(rows)), ]
  c(panels, if (length(panels) == 0 || nrow(others) > 1) panel(draw_intervals, others))
}

# The axis reaches 0.25 at least, so that noise near 0 looks small.
rho_limits <- function(...) c(0, min(1, max(0.25, 1.2 * c(...), na.rm = TRUE)))

draw_rho <- function(local, variable, curve = "", legend = NULL, overall = NULL) {
  open_panel(local$at, variable, rho_limits(local$rho, local$upper, overall), "maximal correlation")
  curves <- split(local, factor(rep_len(curve, nrow(local)), unique(curve)))
  for (k in seq_along(curves)) {
    rows <- curves[[k]][order(curves[[k]]$at), ]
    at <- coordinates(rows$at, variable)
    separate <- length(variable$levels) > 0 || nrow(rows) == 1
    if (separate) {
      graphics::segments(at, rows$lower, at, rows$upper, col = colours()[k])
    } else {
      shade(at, rows$lower, rows$upper, grDevices::adjustcolor(colours()[k], 0.2))
    }
    type <- if (separate) "p" else if (nrow(rows) <= 20) "o" else "l"
    graphics::lines(at, rows$rho, type = type, pch = 16, lwd = 2, col = colours()[k])
  }
  if (length(overall) > 0) {
    graphics::abline(h = max(overall), lty = 2, col = "grey40")
    graphics::legend("topright", "all rows", lty = 2, col = "grey40", bty = "n")
  }
  if (length(curves) > 1) draw_legend(names(curves), legend)
}

draw_intervals <- function(local) {
  shown <- local[rev(strongest(local, max_intervals)), ]
  at <- seq_len(nrow(shown))
  graphics::plot(
    shown$rho, at,
    xlim = rho_limits(shown$rho, shown$upper), ylim = c(0.7, nrow(shown) + 0.7), yaxt = "n",
    xlab = "maximal correlation", ylab = "", pch = 16, col = colours()[1], bty = "l"
  )
  graphics::segments(shown$lower, at, shown$upper, at, col = colours()[1])
  graphics::text(0, at + 0.35, shown$where, adj = 0, cex = 0.8)
}

null_panels <- function(test) {
  if (inherits(test, "htest")) list(panel(draw_null, test$null, test$statistic, test$p.value))
}

draw_null <- function(null, statistic, p) {
  curve <- null$curve[is.finite(null$curve$density), ]
  width <- diff(range(curve$x))
  # To scale, a far statistic would shrink the law to a spike at the left edge.
  far <- statistic > max(curve$x) + 2 * width
  mark <- if (far) max(curve$x) + 0.3 * width else statistic
  graphics::plot(
    curve$x, curve$density,
    type = "n", xlim = range(curve$x, mark), xlab = "statistic", ylab = "null density", bty = "l"
  )
  tail <- curve[which(curve$x >= null$critical_value), ]
  shade(tail$x, 0 * tail$x, tail$density, "grey80")
  graphics::lines(curve$x, curve$density, col = "grey30")
  if (far) {
    graphics::arrows(max(curve$x), 0, mark, 0, length = 0.08, lwd = 2, col = colours()[2])
  } else {
    graphics::abline(v = mark, lwd = 2, col = colours()[2])
  }
  heading <- sprintf("T = %.3g%s, p = %.2g", statistic, if (far) " (off the scale)" else "", p)
  graphics::title(heading, font.main = 1, cex.main = 1)
}

function_panels <- function(result) {
  functions <- result$functions
  if (is.null(functions)) {
    return(list())
  }
  points <- sort(unique(functions$point))
  points <- points[strongest(result$local[points, ], max_curves)]
  one <- function(name, role, legend) {
    variable <- variables_of(result, role)[[1]]
    rows <- functions[functions$`function` == name & functions$variable == variable$name, ]
    rows <- rows[rows$point %in% points & is.finite(rows$score), ]
    curves <- split(rows, factor(rows$point, points))
    if (nrow(rows) > 0) panel(draw_function, curves, variable, name, legend)
  }
  c(one("f", "x", result$local$where[points]), one("g", "y", NULL))
}

draw_function <- function(curves, variable, name, legend) {
  rows <- do.call(rbind, curves)
  headroom <- if (length(legend) > 1) 0.12 * length(legend) * diff(range(rows$score)) else 0
  open_panel(rows$value, variable, range(rows$score) + c(0, headroom), paste("fitted", name))
  for (k in seq_along(curves)) {
    graphics::lines(
      coordinates(curves[[k]]$value, variable), curves[[k]]$score,
      type = if (length(variable$levels) > 0) "b" else "l", lwd = 2, col = colours()[k]
    )
  }
  if (length(legend) > 1) draw_legend(legend)
}

coordinates <- function(values, variable) if (variable$is_date) as_time(values) else values

open_panel <- function(values, variable, ylim, ylab) {
  levels <- variable$levels
  span <- if (length(levels) > 0) c(0.5, length(levels) + 0.5) else range(values)
  graphics::plot(
    coordinates(span, variable), ylim,
    type = "n", xlab = variable$name, ylab = ylab, bty = "l",
    xaxt = if (length(levels) > 0) "n" else "s"
  )
  if (length(levels) > 0) graphics::axis(1, seq_along(levels), levels)
}

shade <- function(at, lower, upper, colour) {
  graphics::polygon(c(at, rev(at)), c(lower, rev(upper)), col = colour, border = NA)
}

draw_legend <- function(labels, title = NULL) {
  graphics::legend("topleft", labels, title = title, col = colours(), lwd = 2, bty = "n", cex = 0.8)
}
