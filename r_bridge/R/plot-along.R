# Panels of rho(z) and of the signed correlation, with their bands.

# Beyond these counts a figure is too crowded to read, and the strongest are kept.
max_along_panels <- 4
max_intervals <- 12

signed_columns <- c("correlation", "correlation_lower", "correlation_upper")

is_signed <- function(local) all(signed_columns %in% names(local))

has_signs <- function(local) is_signed(local) && !all(is.na(local$correlation))

# A window whose band is all of [0, 1] has no estimate.
is_too_thin <- function(local) local$lower %in% 0 & local$upper %in% 1

# An axis reaches 0.25 at least, so that noise near 0 looks small.
reach <- function(...) min(1, max(0.25, 1.15 * abs(c(...)), na.rm = TRUE))

rho_panels <- function(result) {
  local <- result$local
  limits <- c(0, reach(local$rho, local$upper))
  values <- local[c("rho", "lower", "upper")]
  values[is_too_thin(local), ] <- NA
  along_panels(result, values, "maximal correlation", limits, is_rho = TRUE)
}

correlation_panels <- function(result) {
  if (has_signs(result$local)) {
    values <- result$local[signed_columns]
    along_panels(result, values, "signed correlation", c(-1, 1) * reach(unlist(values)))
  }
}

# `values` holds the estimate and its limits in each window.
along_panels <- function(result, values, label, limits, is_rho = FALSE) {
  local <- result$local
  local$values <- as.matrix(values)
  of <- list(label = label, limits = limits, level = 100 * (result$confidence_level %||% 0.95))
  z <- variables_of(result, "z")
  listed <- function(rows) if (is_rho) list(panel(draw_intervals, rows, of))
  if ("along" %in% names(local)) {
    window_panels(local, z, of, result$dependence$along, listed)
  } else {
    point_panels(local, z, of, local[result$point_columns], listed)
  }
}

point_panels <- function(local, z, of, places, listed) {
  axis <- if (length(z) == 1) 1 else which(lengths(lapply(z, `[[`, "levels")) == 0)
  curve <- do.call(paste, c(list(character(nrow(local))), unname(places[-axis])))
  if (length(axis) != 1 || length(z) != ncol(places) || length(unique(curve)) > max_curves) {
    is_plane <- all(of$limits[1] == 0, length(axis) == 2, ncol(places) == 2)
    return(c(if (is_plane) panel(draw_map, places, local$values[, 1], of), listed(local)))
  }
  at <- places[[axis]]
  if (is.character(at)) at <- match(at, z[[axis]]$levels)
  local$at <- if (inherits(at, "POSIXct")) as.double(at) / 86400 else at
  title <- if (length(z) > 1) toString(names(places)[-axis])
  list(panel(draw_along, local, z[[axis]], of, trimws(curve), title))
}

# The column named `first` is never left out.
window_panels <- function(local, z, of, first, listed) {
  rows <- lapply(z, function(variable) which(local$along %in% variable$name & !is.na(local$at)))
  share <- vapply(rows, function(i) sum(local$share[i], na.rm = TRUE), 0)
  share <- share + vapply(z, `[[`, "", "name") %in% first
  count <- max_along_panels / (1 + has_signs(local))
  shown <- intersect(which(lengths(rows) > 0), utils::head(order(-share), count))
  others <- local[setdiff(seq_len(nrow(local)), unlist(rows)), ]
  overall <- stats::na.omit(others$values[others$along %in% "all", 1])
  along <- function(j) panel(draw_along, local[rows[[j]], ], z[[j]], of, overall = overall)
  c(lapply(shown, along), if (length(shown) == 0 || nrow(others) > 1) listed(others))
}

draw_along <- function(style, local, variable, of, curve = "", title = NULL, overall = NULL) {
  open_panel(style, local$at, variable, of$limits, of$label)
  if (of$limits[1] < 0) graphics::abline(h = 0, col = "grey70")
  curves <- split(local, factor(rep_len(curve, nrow(local)), unique(curve)))
  separate <- length(variable$levels) > 0 || sum(!is.na(local$values[, 1])) <= length(curves)
  for (k in seq_along(curves)) {
    draw_estimates(curves[[k]][order(curves[[k]]$at), ], variable, style$col[k], separate)
  }
  legend <- if (!is.null(title)) entries(names(curves), style$col)
  if (all(is.na(local$values[, 1]))) {
    note <- "too few rows in each window"
    graphics::mtext(note, 1, -4, col = "grey40", cex = graphics::par("cex"))
  } else {
    label <- sprintf("%g%% pointwise band", of$level)
    legend <- rbind(legend, band_entry(label, style$col[1], separate))
  }
  if (length(overall) > 0) {
    graphics::abline(h = overall, lty = 2, col = "grey40")
    legend <- rbind(legend, entries("all rows", "grey40", 1, 2))
  }
  draw_legend(legend, free_corner(local, of$limits), title)
}

draw_estimates <- function(rows, variable, colour, separate) {
  at <- coordinates(rows$at, variable)
  if (separate) {
    graphics::segments(at, rows$values[, 2], at, rows$values[, 3], col = colour)
  } else {
    shade(at, rows$values[, 2], rows$values[, 3], pale(colour))
  }
  type <- if (separate) "p" else if (nrow(rows) <= 20) "o" else "l"
  graphics::lines(at, rows$values[, 1], type = type, pch = 16, lwd = 2, col = colour)
}

# The corner that is furthest from the estimates.
free_corner <- function(local, limits) {
  halves <- split(local$values[, 1], factor(local$at > mean(range(local$at)), c(FALSE, TRUE)))
  above <- limits[2] - vapply(halves, max, 0, limits[1], na.rm = TRUE)
  below <- vapply(halves, min, 0, limits[2], na.rm = TRUE) - limits[1]
  c("topleft", "topright", "bottomleft", "bottomright")[which.max(c(above, below))]
}

draw_intervals <- function(style, local, of) {
  shown <- local[rev(strongest(local, max_intervals)), ]
  at <- seq_len(nrow(shown))
  open_axes(
    style, c(0, reach(shown$rho, shown$upper)), c(0.7, nrow(shown) + 0.7),
    xlab = sprintf("%s, with %g%% interval", of$label, of$level), ylab = "", yaxt = "n"
  )
  graphics::segments(shown$lower, at, shown$upper, at, col = style$col[1])
  graphics::points(shown$values[, 1], at, pch = 16, col = style$col[1])
  graphics::text(0, at + 0.35, shown$where, adj = 0, cex = 0.8)
}

draw_map <- function(style, places, rho, of) {
  open_axes(
    style, places[[1]], places[[2]],
    xlab = names(places)[1], ylab = names(places)[2],
    ylim = with_headroom(range(as.double(places[[2]])), 3)
  )
  top <- reach(rho)
  colour <- function(value) grDevices::hcl.colors(101)[1 + round(100 * pmin(value / top, 1))]
  graphics::points(places[[1]], places[[2]], pch = 16, cex = 2, col = colour(rho))
  steps <- pretty(c(0, top), 3)
  graphics::legend(
    "top", format(steps),
    col = colour(steps), pch = 16, horiz = TRUE, title = of$label, bty = "n", cex = 0.8
  )
}
