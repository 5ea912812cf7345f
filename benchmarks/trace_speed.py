"""The ray tracer beside a plain NumPy tracer of the perfect trough, and its memory.

uv run python -m benchmarks.trace_speed
"""

import math
import statistics
import subprocess
import sys
import time

from benchmarks.accuracy import DATA
from benchmarks.lab_speed import MEASURING
from tests.support.plain_tracer import plain_intercept
from tests.support.samples import json_of

RAYS, RUNS = 10_000_000, 3
TROUGH = ("--focal", "1710", "--aperture", "5760", "--receiver", "70")
ERRORS = ("--slope-error", "3", "--angle", "35")
CASES = (
    ("perfect trough", TROUGH, 3.0),
    ("measured panel", (DATA / "round-robin" / "ENEA_inner#60.dat",), 1.0),
    ("measured module", (DATA / "field-scans" / "ls3-drone",), 1.0),
    ("Fresnel field", ("--module", "fresnel", "--across", "40"), 1.0),
)


def plain_rays_per_s():
    started = time.perf_counter()
    plain_intercept(1710, 5760, 70, 3e-3, math.radians(35), RAYS)
    return RAYS / (time.perf_counter() - started)


def seconds_and_mb(rays):
    command = [sys.executable, "-m", "troughscope", "trace", *TROUGH, *ERRORS, "--rays", rays]
    return map(float, subprocess.check_output([sys.executable, "-c", MEASURING, *command]).split())


def main():
    baseline = max(plain_rays_per_s() for _ in range(RUNS))
    print(f"plain NumPy: {baseline / 1e6:.1f} million rays/s")
    met = True
    for name, mirror, target in CASES:
        runs = [json_of("trace", *mirror, *ERRORS, "--rays", RAYS) for _ in range(RUNS)]
        ratio = statistics.median(run["rays_per_s"] for run in runs) / baseline
        print(
            f"{name}: {ratio * baseline / 1e6:.0f} million, {ratio:.1f} times (target {target:g})"
        )
        met &= ratio >= target
    (few_s, few_mb), (many_s, many_mb) = seconds_and_mb("1e5"), seconds_and_mb("1e9")
    print(f"whole command, 1e5 rays: {few_s:.1f} s, {few_mb:.0f} MB")
    print(f"whole command, 1e9 rays: {many_s:.1f} s, {many_mb:.0f} MB")
    sys.exit(None if met and many_mb < 1.05 * few_mb else "A target was missed.")


if __name__ == "__main__":
    main()
