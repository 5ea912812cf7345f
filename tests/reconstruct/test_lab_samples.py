"""Scans that another program rendered, with ENEA's real calibration and real shapes."""

import numpy as np
import pytest

from tests.support.samples import errors_against_truth_file, row_rms
from troughscope.inspection import inspect_path
from troughscope.model.result import Options


@pytest.mark.parametrize(
    ("scan", "settings", "warnings"),
    [
        ("inner60", None, ()),
        ("outer93-faults", None, ("Camera 2 is missing frame 86.",)),
        ("water", "true-settings.txt", ()),
    ],
)
def test_a_scan_gives_its_truth(shared, scan, settings, warnings):
    folder = shared / "lab-scans" / scan
    result = inspect_path(folder, Options(calibration_file=settings and folder / settings))
    rows = np.column_stack(list(vars(result.surface).values()))
    errors, coverage = errors_against_truth_file(rows, folder / "truth.csv")
    assert (row_rms(errors) < (0.01, 0.05, 0.05)).all()
    assert np.abs(errors[1:]).max() < 0.6
    assert coverage >= 0.95
    assert result.warnings == warnings


def test_a_stale_calibration_is_noticed(shared):
    stale = Options(calibration_file=shared / "lab-scans/water/settings.txt")
    result = inspect_path(shared / "lab-scans/inner60", stale)
    assert any("calibration looks stale" in warning for warning in result.warnings)
