import numpy as np
import pytest

from troughscope.formats.marker_folder import marker_tables
from troughscope.formats.named_table import NamedTable
from troughscope.formats.table import Table
from troughscope.model.errors import InputError


def written(folder, text, name="table.csv"):
    (folder / name).write_text(text)
    return folder / name


def test_a_spreadsheets_error_is_no_comment(tmp_path):
    path = written(tmp_path, "y_mm,a,b\n#DIV/0!,2,3\n# A remark\n4,5,6\n")
    with pytest.raises(InputError, match="line 2 has '#DIV/0!'"):
        NamedTable(path, "y_mm").numbers("y_mm")
    with pytest.raises(InputError, match="line 3 has '#N/A'"):
        Table(written(tmp_path, "1,2,3\n# A remark\n#N/A,5,6\n7,8,9\n")).rows()


def test_a_loggers_units_and_missing_values(tmp_path):
    table = NamedTable(written(tmp_path, "y_mm,cell_1\n[mm],mV\n1,NAN\n2,7\n"), "y_mm")
    assert table.numbers("y_mm").tolist() == [1, 2]
    np.testing.assert_array_equal(table.numbers("cell_1", may_be_empty=True), [np.nan, 7])
    with pytest.raises(InputError, match="'m' for y_mm"):
        NamedTable(written(tmp_path, "y_mm,cell_1\nm,mV\n1,5\n"), "y_mm").numbers("y_mm")


def test_marker_tables_keep_their_order(tmp_path):
    written(tmp_path, "Marker ID,x,y,z,\n41,1,nan,2,\n", "alignment_points.csv")
    (datum,) = marker_tables(tmp_path)[1]
    np.testing.assert_array_equal(datum.position_mm, [1000, np.nan, 2000])
    for header in ("x,y,z,Marker ID", "Marker ID,y,x,z"):
        written(tmp_path, f"{header}\n0,1,2,41\n", "alignment_points.csv")
        with pytest.raises(InputError, match="in this order"):
            marker_tables(tmp_path)
