"""Clouds as other programs write them, from the formats' own descriptions."""

import numpy as np
import open3d
import pytest

from troughscope.formats.cloud_file import read_cloud
from troughscope.model.errors import InputError
from troughscope.model.result import Options

POINTS = np.random.default_rng(0).uniform(-2, 2, (600, 3)).round(4)


def lines(between=" ", more=""):
    return "".join(between.join(map(str, row)) + more + "\n" for row in POINTS.tolist())


def ply(encoding, kind):
    head = f"ply\nformat {encoding} 1.0\ncomment a scanner's\nelement vertex 600\n"
    head += "".join(f"property {kind} {axis}\n" for axis in "xyz") + "property uchar intensity\n"
    head += "element face 0\nproperty list uchar int vertex_indices\nend_header\n"
    if encoding == "ascii":
        return (head + lines(more=" 7")).encode()
    number = (">" if "big" in encoding else "<") + ("f8" if kind == "double" else "f4")
    rows = np.zeros(600, [("xyz", number, 3), ("intensity", "u1")])
    rows["xyz"] = POINTS
    return head.encode() + rows.tobytes()


def pcd(encoding):
    head = "# .PCD v0.7\nVERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\n"
    head += f"WIDTH 600\nHEIGHT 1\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS 600\nDATA {encoding}\n"
    return head.encode() + (lines().encode() if encoding == "ascii" else POINTS.astype("f").data)


FILES = {
    "ascii.ply": ply("ascii", "float"),
    "windows.ply": ply("ascii", "float").replace(b"\n", b"\r\n"),
    "little é.PLY": ply("binary_little_endian", "float"),
    "big.ply": ply("binary_big_endian", "double"),
    "ascii.pcd": pcd("ascii"),
    "windows.pcd": pcd("ascii").replace(b"\n", b"\r\n"),
    "binary.pcd": pcd("binary"),
    "plain.xyz": lines(more=" 255 0 0").encode(),
    "commas.xyz": ("x,y,z\n" + lines(",")).encode(),
    "titled.xyz": ("# a scanner's\n" + lines()).encode(),
    "comment.xyz": ("# intensity x y z\n7 " + "\n7 ".join(lines().splitlines())).encode(),
    "cloudcompare.xyz": ("//X,Y,Z\n600\n" + lines(",")).encode(),
    "german.xyz": lines(";").replace(".", ",").encode("utf-16"),
}


def points_of(path):
    return read_cloud(path, Options())[0].points


@pytest.mark.parametrize("name", FILES)
def test_each_form_gives_the_same_points(tmp_path, name):
    (tmp_path / name).write_bytes(FILES[name])
    assert points_of(tmp_path / name) == pytest.approx(POINTS, abs=1e-6)


def test_a_headers_units_are_converted(tmp_path):
    (tmp_path / "a.xyz").write_text("x (in),y (in),z (mm)\n" + lines(","))
    scan = read_cloud(tmp_path / "a.xyz", Options())[0]
    assert scan.unit == "in"
    assert scan.points == pytest.approx(POINTS / (1, 1, 25.4))


@pytest.mark.parametrize("name", [name for name in FILES if not name.endswith(".xyz")])
@pytest.mark.parametrize("kept", [30, -400])
def test_a_file_that_is_cut_off_is_refused_and_open3d_stays_silent(tmp_path, capfd, name, kept):
    (tmp_path / name).write_bytes(FILES[name][:kept])
    with pytest.raises(InputError, match="cut off"):
        points_of(tmp_path / name)
    assert capfd.readouterr() == ("", "")


def test_a_compressed_pcd_is_read_only_whole(tmp_path):
    path = tmp_path / "small.pcd"
    cloud = open3d.geometry.PointCloud(open3d.utility.Vector3dVector(POINTS))
    open3d.io.write_point_cloud(path, cloud, compressed=True)
    assert points_of(path) == pytest.approx(POINTS, abs=1e-6)
    path.write_bytes(path.read_bytes()[:-400])
    with pytest.raises(InputError, match="cut off"):
        points_of(path)
