import pytest

from troughscope.formats.assets import asset_folder
from troughscope.formats.panel_file import find_panel, presets
from troughscope.model.errors import InputError

TEXT = (asset_folder("panels") / "ls3-inner.toml").read_text()


def test_a_users_file_has_the_form_of_a_preset(tmp_path):
    (tmp_path / "mine.toml").write_text(TEXT, encoding="utf-16")
    assert find_panel(str(tmp_path / "mine.toml")) == presets()["ls3-inner"]


def test_the_lab_origin_is_over_the_supports_centre_unless_given():
    assert presets()["enea-inner"].lab_origin_mm == pytest.approx((478.5, 360), abs=0.1)


def test_an_unknown_name_lists_the_presets():
    with pytest.raises(InputError, match=r"ls4: .*ls3-inner"):
        find_panel("ls4")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("focal_mm = 1710.0", "focal_mm = -1", "focal_mm"),
        ("focal_mm = 1710.0", "focal = 1710", "unknown field"),
        ("focal_mm = 1710.0", "", "neither a trough panel nor a flat one"),
        ("focal_mm = 1710.0", "focal_mm =", "not valid TOML"),
        ("[-315.0, 1295.0]", "[-0.315, 1.295]", "extent_x_mm spans 1.61 mm"),
        ("[-315.0, 1295.0]", "[60, 1608]", "supports under it"),
        ("format_version = 1", "format_version = 2", "Update Troughscope"),
    ],
)
def test_a_wrong_file_is_refused(tmp_path, old, new, cause):
    (tmp_path / "mine.toml").write_text(TEXT.replace(old, new))
    with pytest.raises(InputError, match=cause):
        find_panel(str(tmp_path / "mine.toml"))
