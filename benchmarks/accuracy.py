"""The accuracy figures of docs/accuracy.md.

uv run python -m benchmarks.accuracy
"""

import csv
import tempfile
from pathlib import Path

import numpy as np

from tests.support.samples import errors_against_truth_file, inspect_json, row_rms

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def lab_scans():
    for scan, settings in (("inner60", ""), ("outer93-faults", ""), ("water", "true-")):
        folder = DATA / "lab-scans" / scan
        with tempfile.TemporaryDirectory() as out:
            inspect_json(folder, "--settings", folder / f"{settings}settings.txt", "--out", out)
            rows = np.loadtxt(Path(out, "surface.csv"), delimiter=",", skiprows=1)
        errors, coverage = errors_against_truth_file(rows, folder / "truth.csv")
        height_mm, slope_x, slope_y = row_rms(errors)
        print(
            f"{scan}: RMS {slope_x:.3f} and {slope_y:.3f} mrad, {height_mm:.4f} mm; "
            f"worst slope {np.abs(errors[1:]).max():.2f} mrad; {coverage:.1%} measured"
        )


def round_robin():
    worst = {}
    with (DATA / "round-robin" / "expected.csv").open() as file:
        for expected in csv.DictReader(file):
            found = inspect_json(DATA / "round-robin" / expected["file"])
            for column, text in expected.items():
                key, _, part = column.rpartition("_")
                if key and text:
                    worst[key] = max(worst.get(key, 0), abs(found[key][part] - float(text)))
    print("Round robin, largest differences:", {key: f"{off:.5f}" for key, off in worst.items()})


if __name__ == "__main__":
    lab_scans()
    round_robin()
