"""`inspect` on the fringe and stripe samples, beside a Python that loads the usual libraries.

uv run python -m benchmarks.station_speed
"""

import statistics
import subprocess
import sys
import time

from benchmarks.accuracy import DATA
from benchmarks.lab_speed import inspect_seconds_and_mb

TARGET_S = 4.0
SAMPLES = (
    "fringe-scans/orthogonal",
    "fringe-scans/four-step",
    "opencsp/fringe",
    "stripe-scans/micro-trough",
)
BASELINE = """
import pathlib, sys, cv2, scipy.optimize
for path in pathlib.Path(sys.argv[1]).glob("*.[pj][np]g"):
    cv2.imread(str(path), cv2.IMREAD_GRAYSCALE)
"""


def baseline_seconds(folder, program=BASELINE):
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", program, folder], check=True)
    return time.perf_counter() - start


if __name__ == "__main__":
    met = True
    for name in SAMPLES:
        baseline_s = statistics.median(baseline_seconds(DATA / name) for _ in range(3))
        seconds, megabytes = inspect_seconds_and_mb(DATA / name)
        print(
            f"{name}: baseline {baseline_s:.2f} s, inspect {seconds:.2f} s, "
            f"{seconds / baseline_s:.1f} times that, {seconds / TARGET_S:.2f} of the target, "
            f"{megabytes:.0f} MB"
        )
        met &= seconds < TARGET_S
    sys.exit(None if met else "A target was missed.")
