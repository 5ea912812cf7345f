"""A perfect trough traced in plain NumPy: the benchmark's baseline, and a second opinion."""

import numpy as np


def plain_intercept(focal_mm, aperture_mm, diameter_mm, slope_error_rad, angle_rad, rays, seed=0):
    """A pillbox sun and an endless tube, in batches small enough for the cache."""
    random, hits, batch = np.random.default_rng(seed), 0, 8192
    sin, cos = np.sin(angle_rad), np.cos(angle_rad)
    for first in range(0, rays, batch):
        count = min(batch, rays - first)
        x = random.uniform(-aperture_mm / 2, aperture_mm / 2, count)
        slope = x / (2 * focal_mm)
        up = 1 / np.sqrt(1 + slope * slope)
        across, ny = random.normal(0, slope_error_rad, (2, count))
        nx, nz = (across - slope) * up, (1 + across * slope) * up
        radius, turn = 4.7e-3 * np.sqrt(random.random(count)), random.uniform(0, 2 * np.pi, count)
        dx, along = radius * np.cos(turn), radius * np.sin(turn)
        dy, dz = along * cos - sin, -along * sin - cos
        twice = 2 * (dx * nx + dy * ny + dz * nz) / (nx * nx + ny * ny + nz * nz)
        rx, rz = dx - twice * nx, dz - twice * nz
        beside = (focal_mm - x * slope / 2) * rx + x * rz
        hits += np.count_nonzero(beside * beside < (diameter_mm / 2) ** 2 * (rx * rx + rz * rz))
    return hits / rays
