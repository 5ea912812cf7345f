"""Private: what follows from a measured surface: deviations, maps and the intercept factor."""
