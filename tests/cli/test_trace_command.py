import csv
import shutil

import pytest

from tests.support.samples import assert_refused, inspect_json, json_of, troughscope

LS3 = ("--focal", 1710, "--aperture", 5760, "--receiver", 70)


def test_a_perfect_trough():
    found = json_of("trace", *LS3, "--slope-error", 3, "--angle", 60, "--rays", "2,000,000")
    assert found["intercept"] == pytest.approx(0.9282, abs=0.002)
    assert found["intercept_se"] == pytest.approx((0.9282 * 0.0718 / 2e6) ** 0.5, rel=0.02)
    assert (found["rays"], found["guven_bannerot"], found["warnings"]) == (2_000_000, None, [])
    assert found["rays_per_s"] > 0
    kept = (1 - found["shading"]) * found["intercept"] * (1 - found["end_loss"])
    assert found["collected"] == pytest.approx(kept, abs=0.005)


def test_a_measured_panel_and_its_files(shared, tmp_path):
    path = shutil.copy(shared / "round-robin" / "DLR_outer#93.dat", tmp_path / "<b>panel.dat")
    found = json_of("trace", path, "--angle", 70, "--out", tmp_path / "out")
    assert found["intercept"] == pytest.approx(inspect_json(path)["intercept"]["70"], abs=0.001)
    with (tmp_path / "out" / "flux.csv").open() as file:
        brightest = max(csv.DictReader(file), key=lambda row: float(row["flux_suns"]))
    flux = found["flux"]
    at = flux["angle_deg"].index(float(brightest["angle_deg"]))
    assert max(flux["suns"][at]) == pytest.approx(flux["peak_suns"], abs=1e-3)
    assert 40 < float(brightest["angle_deg"]) < 90
    assert float(brightest["y_mm"]) < -4000
    assert len((tmp_path / "out" / "tracking.csv").read_text().splitlines()) == 42
    report = (tmp_path / "out" / "trace.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;panel.dat" in report
    assert report.count("data:image/png") == 3


def test_a_folder_in_a_files_place_leaves_nothing_half_written(tmp_path):
    (tmp_path / "flux.csv").mkdir()
    run = troughscope("trace", "--module", "ls3", "--rays", "1e5", "--out", tmp_path)
    assert_refused(run, "flux.csv", "is a folder")
    assert [path.name for path in tmp_path.iterdir()] == ["flux.csv"]


def test_a_fresnel_field_in_the_terminal():
    run = troughscope(
        "trace", "--module", "fresnel", "--across", 60, "--sun", "Buie", "--rays", 2e3
    )
    for words in ("Blocking by other rows", "circumsolar ratio 0.05", "With so few rays"):
        assert words in run.stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((), "needs one mirror"),
        ((*LS3, "--module", "ls3"), "needs one mirror"),
        (LS3[:4], "go together"),
        (("--focal", 1.71, "--aperture", 5.76, "--receiver", 0.07), "Focal length (mm): 1.71"),
        ((*LS3[:5], 0.07), "Receiver's diameter (mm)"),
        ((*LS3, "--slope-error", "nan"), "Slope error"),
        ((*LS3, "--rays", 0), "Number of rays"),
        ((*LS3, "--angle", 90), "longitudinal angle"),
        ((*LS3, "--across", 20), "is for Fresnel rows"),
        ((*LS3, "--circumsolar", 0.1), "Buie's shape alone"),
        ((*LS3, "--after-moves"), "is not measured"),
        (("--panel", "flat"), "has no receiver"),
        (("nowhere.dat",), "no such file"),
    ],
)
def test_bad_input(arguments, words):
    assert_refused(troughscope("trace", *arguments), words)
