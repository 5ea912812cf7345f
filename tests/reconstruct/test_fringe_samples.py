"""Fringe scans that another program rendered, and Sandia's real one."""

import shutil
from dataclasses import replace

import h5py
import numpy as np
import pytest

from tests.support.samples import errors_against_truth_file, row_rms, rows_of
from tests.support.stations import slopes_off_sandia_mrad, with_photos
from troughscope.formats.fringe_folder import read_fringe_folder
from troughscope.formats.panel_file import presets
from troughscope.inspection import inspect_path
from troughscope.model.arrays import rms
from troughscope.model.camera import Lens
from troughscope.model.errors import InputError
from troughscope.model.result import Options
from troughscope.model.rigid import Rigid, rotation_about
from troughscope.model.station import Camera
from troughscope.optics.deviation import deviation
from troughscope.optics.maps import PanelMaps
from troughscope.reconstruct.fringe.method import reconstruct

LIMITS = {"orthogonal": (0.02, 0.1, 0.15), "four-step": (0.01, 0.04, 0.04)}


def assert_true_to(result, folder):
    errors, share = errors_against_truth_file(rows_of(result.surface), folder / "truth.csv")
    assert (row_rms(errors) < LIMITS[folder.name]).all()
    assert share > 0.95


@pytest.mark.parametrize(
    ("pattern", "integration"),
    [
        ("orthogonal", None),
        ("four-step", None),
        pytest.param("four-step", "rbf", marks=pytest.mark.thorough),
    ],
)
def test_the_samples_are_measured_within_their_limits(shared, pattern, integration):
    folder = shared / "fringe-scans" / pattern
    result = inspect_path(folder, Options(integration=integration))
    assert_true_to(result, folder)
    assert (result.warnings, result.distrust) == ((), None)
    assert dict(result.settings)["Reference mirror"].startswith(
        "confirms" if pattern == "orthogonal" else "none"
    )


def test_a_camera_on_its_side_gives_the_same_mirror(shared):
    folder = shared / "fringe-scans" / "orthogonal"
    scan, _ = read_fringe_folder(folder, Options())
    lens, (width, height), pose = vars(scan.camera).values()
    k1, k2, p1, p2, k3 = lens.distortion
    # np.rot90 makes (u, v) into (v, width − 1 − u).
    centre_px = (lens.centre_px[1], width - 1 - lens.centre_px[0])
    turned = Lens(lens.focal_px[::-1], centre_px, (k1, k2, -p2, p1, k3))
    pose = Rigid(pose.rotation @ rotation_about(2, np.pi / 2), pose.translation_mm)
    scan = replace(scan, camera=Camera(turned, (height, width), pose), reference=None)
    assert_true_to(reconstruct(with_photos(scan, np.rot90)), folder)


@pytest.fixture
def sofast(shared, tmp_path):
    """A copy without Sandia's results."""
    folder = tmp_path / "facet"
    folder.mkdir()
    for path in (shared / "opencsp" / "fringe").iterdir():
        if not path.name.startswith("expected"):
            shutil.copyfile(path, folder / path.name)
    return folder


def test_sofast_agrees_with_sandia(shared, sofast):
    result = inspect_path(sofast, Options())
    off_mrad = slopes_off_sandia_mrad(result.surface, shared / "opencsp" / "fringe")
    assert len(off_mrad) > 7000
    assert rms(off_mrad) < 0.03
    assert len(result.surface.x_mm) == pytest.approx(7105, rel=0.03)
    assert result.fitted.focal_x_mm == pytest.approx(120_020, rel=0.01)
    assert result.fitted.focal_y_mm == pytest.approx(108_910, rel=0.01)
    origin_mm = result.station.camera.panel_from_camera.inverse().translation_mm
    assert np.linalg.norm(origin_mm - (144, 294, 9646)) < 10
    off = deviation(result.surface, result.panel)
    assert 1e3 * rms(np.hypot(off.slope_x_rad, off.slope_y_rad)) == pytest.approx(0.732, abs=0.04)
    assert PanelMaps(result.surface, result.panel).coverage > 0.98
    assert result.warnings == ()


def test_sandias_results_do_not_stand_in_for_a_damaged_file(shared, sofast):
    shutil.copyfile(shared / "opencsp/fringe/expected_facet.h5", sofast / "results.h5")
    (sofast / "image_calibration.h5").write_bytes(b"\x89HDF")
    with pytest.raises(InputError, match=r"image_calibration\.h5 is damaged"):
        inspect_path(sofast, Options())


def test_sandias_results_are_no_input(shared):
    result = inspect_path(shared / "opencsp" / "fringe", Options(presets()["flat"]))
    assert len(result.inputs) == 6
    assert "expected_facet.h5" not in [given.name for given in result.inputs]
    # Against a plane, the slopes are those of f = 120 m over ±606 mm, and the ripples.
    assert 1e3 * rms(deviation(result.surface, result.panel).slope_x_rad) > 1.4


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("measurement_facet.h5", "lacks the measurement"),
        ("display_distorted_2d.h5", "lacks the screen's shape"),
        ("Facet_NSTTF.json", "no JSON files"),
    ],
)
def test_a_missing_sofast_file_is_named(sofast, name, words):
    (sofast / name).unlink()
    with pytest.raises(InputError, match=words):
        inspect_path(sofast, Options())


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("fringe_images", lambda photos: photos[..., :-1], "31 fringe photos"),
        ("fringe_images", lambda photos: 0 * photos + 255, "saturated"),
        ("mask_images", lambda photos: 0 * photos, "show no mirror"),
        ("dist_optic_screen", lambda metres: 1000 * metres, "dist_optic_screen"),
    ],
)
def test_a_faulty_sofast_measurement_is_refused(sofast, name, change, words):
    with h5py.File(sofast / "measurement_facet.h5", "r+") as file:
        group = file["MeasurementSofastFringe"]
        group[name] = change(group.pop(name)[()])
    with pytest.raises(InputError, match=words):
        inspect_path(sofast, Options())
