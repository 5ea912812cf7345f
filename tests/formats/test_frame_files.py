"""Frames written by Pillow, so that the reader is not tested against its own library."""

import numpy as np
import pytest
from PIL import Image

from troughscope.formats.frame_files import FrameFiles
from troughscope.model.errors import InputError
from troughscope.model.lab import UnreadableFrameError

# BMP stores its rows bottom up and pads them to 4 bytes, so the width is no multiple of 4.
PICTURE = np.random.default_rng(0).integers(0, 256, (30, 47), np.uint8)


@pytest.fixture
def camera_folder(tmp_path):
    (tmp_path / "0").mkdir()
    return tmp_path / "0"


@pytest.mark.parametrize(
    ("suffix", "mode"), [("bmp", "L"), ("BMP", "RGB"), ("png", "L"), ("tif", "L"), ("pgm", "L")]
)
def test_a_frame_is_read_pixel_for_pixel(camera_folder, suffix, mode):
    Image.fromarray(PICTURE).convert(mode).save(camera_folder / f"live-0000000007.{suffix}")
    assert np.array_equal(FrameFiles(camera_folder.parent).read(0, 7), PICTURE)


@pytest.mark.parametrize("suffix", ["bmp", "png", "tif", "pgm", "jpg"])
def test_a_cut_off_frame_is_unreadable(camera_folder, suffix):
    path = camera_folder / f"live-0.{suffix}"
    Image.fromarray(PICTURE).save(path)
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(UnreadableFrameError):
        FrameFiles(camera_folder.parent).read(0, 0)


def test_stray_files_are_no_frames(camera_folder):
    for name in ("live-2.bmp", "live-10.bmp", "._live-2.bmp", "Thumbs.db", "notes-3.txt"):
        (camera_folder / name).touch()
    assert FrameFiles(camera_folder.parent).present(0) == [2, 10]


def test_two_frames_of_one_number_are_refused(camera_folder):
    for name in ("live-02.bmp", "live-2.png"):
        (camera_folder / name).touch()
    with pytest.raises(InputError, match="same frame number"):
        FrameFiles(camera_folder.parent)
