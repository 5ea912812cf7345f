"""`inspect` on the real marker photos and on a million points, beside a library's part alone.

uv run python -m benchmarks.site_speed
"""

import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.accuracy import DATA
from benchmarks.lab_speed import inspect_seconds_and_mb
from benchmarks.station_speed import baseline_seconds
from tests.support.samples import troughscope

DETECTING = """
import pathlib, sys, cv2
detector = cv2.aruco.ArucoDetector(cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_4X4_1000))
for path in pathlib.Path(sys.argv[1]).glob("*/*.JPG"):
    detector.detectMarkers(cv2.imread(str(path), cv2.IMREAD_GRAYSCALE))
"""
CLEANING = """
import sys, open3d
open3d.io.read_point_cloud(sys.argv[1] + "/cloud.ply").remove_statistical_outlier(20, 2.0)
"""


def meets(name, folder, baseline, target_s):
    baseline_s = statistics.median(baseline_seconds(folder, baseline) for _ in range(3))
    seconds, megabytes = inspect_seconds_and_mb(folder)
    print(
        f"{name}: baseline {baseline_s:.2f} s, inspect {seconds:.2f} s, "
        f"{seconds / baseline_s:.2f} times that, {seconds / target_s:.2f} of the target, "
        f"{megabytes:.0f} MB"
    )
    return seconds < target_s


if __name__ == "__main__":
    met = meets("54 photos of markers", DATA / "opencsp/aruco", DETECTING, 8.0)
    with tempfile.TemporaryDirectory() as scratch:
        cloud = Path(scratch) / "cloud"
        troughscope("simulate", "cloud", cloud, "--points", "1000000", "--sag", "0.5")
        met &= meets("a million points", cloud, CLEANING, 10.0)
    sys.exit(None if met else "A target was missed.")
