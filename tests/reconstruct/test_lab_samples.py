"""Scans that another program rendered, with ENEA's real calibration and real shapes."""

import numpy as np
import pytest

from tests.support.samples import errors_against_truth_file, row_rms, rows_of
from troughscope.inspection import inspect_path
from troughscope.model.result import Options


@pytest.mark.parametrize(
    ("scan", "settings", "warnings"),
    [
        ("inner60", None, ()),
        (
            "outer93-faults",
            None,
            (
                "Camera 2 is missing frame 86.",
                "Sources −51 (y = −505 mm), −26 (y = −255 mm), −15 (y = −145 mm), +24 (y = +235",
                "Camera 1 has no clear doublet in frames 41, 57 to 58, 133, 149;",
                "Camera 2 has no clear doublet in frames 40, 42, 55, 100, 149;",
            ),
        ),
        ("water", "true-settings.txt", ()),
    ],
)
def test_a_scan_gives_its_truth(shared, scan, settings, warnings):
    folder = shared / "lab-scans" / scan
    result = inspect_path(folder, Options(calibration_file=settings and folder / settings))
    errors, coverage = errors_against_truth_file(rows_of(result.surface), folder / "truth.csv")
    assert (row_rms(errors) < (0.01, 0.05, 0.05)).all()
    assert np.abs(errors[1:]).max() < 0.6
    assert coverage >= 0.95
    for warning, start in zip(result.warnings, warnings, strict=True):
        assert warning.startswith(start)


def test_a_stale_calibration_is_noticed(shared):
    stale = Options(calibration_file=shared / "lab-scans/water/settings.txt")
    result = inspect_path(shared / "lab-scans/inner60", stale)
    assert any("calibration looks stale" in warning for warning in result.warnings)
