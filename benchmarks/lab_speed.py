"""`inspect --json` on a scan of a real one's size, beside the plain OpenCV loop and bare reading.

uv run python -m benchmarks.lab_speed [FOLDER]

FOLDER keeps the scans between runs (1.7 GB). Linux or macOS.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import cv2
import numpy as np

from benchmarks.accuracy import DATA

RUNS = 5
LEAST_RATIO, AIMED_RATIO, MOST_MB = 4, 8, 500
BACKGROUND_GREY, NOISE_GREY = 12, 4


def write_noisy_bmp_scan(folder):
    """The reference scan inner60, saved as the real instrument saves it."""
    source = DATA / "lab-scans" / "inner60"
    generator = np.random.default_rng(0)
    noise = generator.normal(BACKGROUND_GREY, NOISE_GREY, 2 * 2448 * 2048).round().clip(0, 255)
    noise = noise.astype(np.uint8)
    for path in sorted(source.glob("[01]/*.png")):
        picture = cv2.imread(str(path), cv2.IMREAD_GRAYSCALE)
        own = noise[generator.integers(picture.size) :][: picture.size].reshape(picture.shape)
        target = folder / path.relative_to(source).with_suffix(".bmp")
        target.parent.mkdir(parents=True, exist_ok=True)
        cv2.imwrite(str(target), cv2.add(picture, own))
    (folder / "AcamNew.txt").write_text((source / "settings.txt").read_text())


def link_tenfold_scan(scan, folder):
    """Ten times the frames: each stands for ten, 0.001 mm apart, at a step that keeps the map.

    The travel in the settings is even, so the copies would lie at wrong places. The simulator
    renders the longer scan instead; see `tenfold_seconds`.
    """


def opencv_loop_seconds(paths):
    cv2.setNumThreads(1)
    start = time.perf_counter()
    for path in paths:
        picture = cv2.imread(str(path), cv2.IMREAD_GRAYSCALE)
        _, bright = cv2.threshold(picture, 50, 255, cv2.THRESH_BINARY)
        cv2.connectedComponentsWithStats(bright)
    return time.perf_counter() - start


def reading_seconds(paths):
    buffer = bytearray(max(path.stat().st_size for path in paths))
    start = time.perf_counter()
    for path in paths:
        with path.open("rb", buffering=0) as file:
            file.readinto(buffer)
    return time.perf_counter() - start
