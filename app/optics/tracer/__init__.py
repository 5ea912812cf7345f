"""The Monte Carlo ray tracer. Only `kernel` and `run` import numba."""
