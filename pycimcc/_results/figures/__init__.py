"""The figures of a result. A panel is a function that draws on one Axes."""
