import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from troughscope.formats.surface_table import read_surface_table
from troughscope.model.errors import InputError

ROWS = np.array([(100.0 * i, 1000.0 + 7 * i, 20.5 + i, -0.2 + i / 50, 1e-3 * i) for i in range(12)])
BODY = "".join("\t".join(map(str, row)) + "\n" for row in ROWS.tolist())
TEXT = "x (mm)\ty (mm)\tz (mm)\ttan(thetaX)\ttan(thetaY)\n" + BODY


def read(tmp_path, content):
    path = tmp_path / "panel.dat"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_surface_table(path)


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        ("Messung für Spiegel 7\n\n" + TEXT).encode("cp1252"),
        TEXT.replace("\n", "\r"),
        TEXT.replace("\n", "\t\r\n\r\n"),
        TEXT.replace("\t", "   "),
        TEXT.replace("\t", ","),
        TEXT.replace("\t", ", "),
        TEXT.replace("\t", ";").replace(".", ","),
        TEXT.upper(),
        "# " + TEXT + "# the end\n",
    ],
    ids=range(12),
)
def test_the_way_a_table_was_saved_does_not_matter(tmp_path, content):
    table = read(tmp_path, content)
    found = [table.columns[name] for name in ("x", "y", "z", "slope_x", "slope_y")]
    assert np.array(found).T.tolist() == ROWS.tolist()
    assert not table.angles


def test_the_header_gives_order_and_units(tmp_path):
    table = read(tmp_path, "Y mm X mm Z m Slope Y mrad Slope X rad\n" + BODY)
    assert table.columns["x"].tolist() == ROWS[:, 1].tolist()
    assert table.columns["z"] == pytest.approx(ROWS[:, 2] * 1e3)
    assert table.tangents("slope_x") == pytest.approx(np.tan(ROWS[:, 4]))
    assert table.tangents("slope_y") == pytest.approx(np.tan(ROWS[:, 3] / 1e3))


def test_rows_with_empty_cells_are_counted_and_left_out(tmp_path):
    table = read(tmp_path, TEXT.replace("\n0.0\t", "\nNaN\t").replace("\t23.5\t", "\t\t"))
    assert (len(table.columns["x"]), table.incomplete_rows) == (10, 2)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("x y z\n", "no rows of numbers"),
        (b"\x89PNG\0\0", "not a text file"),
        (TEXT[:-30], "cut off: line 13"),
        (TEXT.replace("23.5", "oops"), "line 5 has 'oops'"),
        (TEXT.replace("23.5", "inf"), "line 5 has 'inf'"),
        (TEXT.replace("z (mm)", "temperature"), "column 3 .* unknown .* 'temperature'"),
        (TEXT.replace("z (mm)", "y (mm)"), "column 3 .* repeated"),
        (TEXT.replace("z (mm)", "z (rad)"), "unknown"),
        (TEXT.replace("1007.0", "1,007"), "thousands separators"),
        (BODY, "5 columns where a file without a header must have 8"),
        ("x y z slope y dev z\n" + BODY, "lacks a column"),
        ("x y slope x z slope y\n" + BODY, "too steep.* mrad"),
        ("slope x slope y z x y\n" + BODY, "span only .* metres"),
    ],
    ids=range(14),
)
def test_a_bad_table_is_refused_with_its_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=rf"panel\.dat: .*{cause}"):
        read(tmp_path, content)


@given(st.integers(0, len(TEXT)), st.integers(0, 40), st.text("\t\n ,;.-#e019xz", max_size=8))
def test_a_damaged_table_gives_numbers_or_our_own_error(tmp_path_factory, at, lost, inserted):
    try:
        table = read(tmp_path_factory.mktemp("fuzz"), TEXT[:at] + inserted + TEXT[at + lost :])
    except InputError:
        return
    assert np.isfinite([table.columns["x"], table.columns["y"], table.columns["slope_x"]]).all()
