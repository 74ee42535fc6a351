# Panels of the relation itself, of the null law, and of the fitted f and g.

# The area of a dot, relative to R's own: that of the least weight, and the most that any may have.
dot_area <- c(0.6, 3.5)
# Along categories, the series stand side by side within this width.
dodge <- 0.5
# The functions of this many windows are drawn, and are not smoothed if they have so few values.
max_functions <- 3
few_values <- 10
# The tuning of their smooth, as in Python's _results/figures/functions.py.
smoothing <- 0.5
edge_rows <- 1.5
fewest_rows <- 0.5
kernel_floor <- 1e-4

relation_panels <- function(result) {
  if (!is.null(result$relation)) list(panel(draw_relation, result$relation))
}

draw_relation <- function(style, relation) {
  points <- relation$points
  smooth <- relation$smooth
  series <- unique(smooth$series)
  separate <- length(relation$levels) > 0
  legend <- entries(if (length(series) > 1) series else "mean", style$col)
  if (!all(is.na(smooth$sd))) {
    legend <- rbind(legend, band_entry("+/- 1 standard deviation", style$col[1], separate))
  }
  limits <- range(points$y, smooth$y, smooth$y - smooth$sd, smooth$y + smooth$sd, na.rm = TRUE)
  variable <- list(name = relation$xlabel, levels = relation$levels, is_date = FALSE)
  limits <- with_headroom(limits, nrow(legend))
  open_panel(style, c(points$x, smooth$x), variable, limits, relation$ylabel)
  area <- if (nrow(points) > 0) points$weight * min(dot_area / range(points$weight))
  shift <- separate * dodge * ((seq_along(series) - 0.5) / length(series) - 0.5)
  own <- match(points$series, series)
  graphics::points(
    points$x + shift[own], points$y,
    pch = 16, cex = sqrt(pmax(area, 0.05)), col = pale(style$col, 0.35)[own]
  )
  for (k in seq_along(series)) {
    rows <- smooth[smooth$series == series[k], ]
    draw_means(rows$x + shift[k], rows$y, rows$sd, style$col[k], separate)
  }
  draw_legend(legend)
}

draw_means <- function(at, mean, sd, colour, separate) {
  if (separate) {
    graphics::segments(at, mean - sd, at, mean + sd, col = colour)
    graphics::lines(at, mean, lty = 3, col = colour)
    graphics::points(at, mean, pch = 23, cex = 1.4, col = "white", bg = colour)
  } else {
    shade(at, mean - sd, mean + sd, pale(colour, 0.12))
    graphics::lines(at, mean, lwd = 2, col = colour)
  }
}

null_panels <- function(test) {
  if (inherits(test, "htest")) list(panel(draw_null, test$null, test$statistic, test$p.value))
}

draw_null <- function(style, null, statistic, p) {
  curve <- null$curve[is.finite(null$curve$density), ]
  width <- diff(range(curve$x))
  # To scale, a far statistic would shrink the law to a spike at the left edge.
  far <- statistic > max(curve$x) + width
  mark <- if (far) max(curve$x) + 0.3 * width else statistic
  top <- max(curve$density)
  open_axes(style, range(curve$x, mark), c(0, top), xlab = "statistic", ylab = "density")
  tail <- curve[which(curve$x >= null$critical_value), ]
  shade(tail$x, 0 * tail$x, tail$density, "grey80")
  graphics::lines(curve$x, curve$density, col = "grey30")
  if (far) {
    graphics::arrows(max(curve$x), 0, mark, 0, length = 0.08, lwd = 2, col = style$col[2])
  } else {
    graphics::segments(mark, 0, mark, 0.65 * top, lwd = 2, col = style$col[2])
  }
  label <- sprintf("statistic %.3g%s", statistic, if (far) ", off the scale" else "")
  labels <- c("null law", "upper 5%", label)
  draw_legend(entries(labels, c("grey30", "grey80", style$col[2]), c(1, 7, 2)))
  graphics::mtext(paste("p-value", format_p(p)), 3, 0.2, cex = graphics::par("cex"))
}

function_panels <- function(result) {
  functions <- result$functions
  points <- drawn_windows(result$local, functions$point)
  panels <- list()
  for (role in if (length(points) > 0) c("x", "y")) {
    name <- c(x = "f", y = "g")[[role]]
    for (variable in utils::head(variables_of(result, role), 2)) {
      rows <- functions[functions$`function` == name & functions$variable == variable$name, ]
      rows <- rows[rows$point %in% points & is.finite(rows$score), ]
      curves <- split(rows, factor(rows$point, points))
      curves <- Map(smoothed, curves, result$local$n_eff[points], list(variable))
      legend <- if (length(panels) == 0) result$local$where[points]
      if (nrow(rows) > 0) panels <- c(panels, panel(draw_function, curves, variable, name, legend))
    }
  }
  panels
}

# The strongest window in each third of those along the strongest column of Z. Windows that show no
# dependence are drawn only if all are like that.
drawn_windows <- function(local, fitted) {
  usable <- which(seq_len(nrow(local)) %in% fitted & !is_too_thin(local))
  clear <- intersect(usable, which(local$lower > 0))
  if (length(clear) > 0) usable <- clear
  best <- function(i) i[strongest(local[i, ], 1)]
  single <- usable[local[["along"]][usable] != "all"]
  if (length(single) > 0) usable <- usable[local$along[usable] == local$along[best(single)]]
  part <- ((seq_along(usable) - 1) * max_functions) %/% length(usable)
  unname(vapply(split(usable, part), best, 0L))
}

# A local linear smooth over the ranks, without the ends, where it would follow single rows.
smoothed <- function(curve, n_eff, variable) {
  if (length(variable$levels) > 0 || nrow(curve) <= few_values) {
    if (!is.null(curve[["weight"]])) curve <- curve[curve$weight * n_eff >= fewest_rows, ]
    return(list(value = curve$value, score = curve$score, separate = TRUE))
  }
  weight <- proportions(curve[["weight"]] %||% rep(1, nrow(curve)))
  rank <- cumsum(weight) - weight / 2
  n_eff <- max(n_eff, 10, na.rm = TRUE)
  at <- rank[abs(rank - 0.5) <= 0.5 - edge_rows / n_eff]
  distance <- outer(-at, rank, `+`) / (smoothing * n_eff^(-1 / 3))
  share <- proportions(sweep(exp(-distance^2 / 2) + kernel_floor, 2, weight, `*`), 1)
  centre <- rowSums(share * distance)
  variance <- rowSums(share * (distance - centre)^2) + kernel_floor
  smoother <- share * (1 - centre * (distance - centre) / variance)
  c(lapply(curve[c("value", "score")], function(v) drop(smoother %*% v)), separate = FALSE)
}

draw_function <- function(style, curves, variable, name, legend) {
  all_of <- function(part) unlist(lapply(curves, `[[`, part))
  # The functions have variance one, so a curve that stays near 0 shows noise.
  limits <- with_headroom(range(all_of("score"), -1, 1), length(legend))
  open_panel(style, all_of("value"), variable, limits, paste("fitted", name))
  for (k in seq_along(curves)) {
    separate <- curves[[k]]$separate
    graphics::lines(
      coordinates(curves[[k]]$value, variable), curves[[k]]$score,
      type = if (separate) "o" else "l", lty = if (separate) 3 else 1, lwd = 2 - separate,
      pch = 16, col = style$col[k]
    )
  }
  if (length(legend) > 0) draw_legend(entries(legend, style$col), "topleft")
}
