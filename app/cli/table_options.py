"""The options that settle how a surface table is read."""

from typing import Annotated, Any

import typer


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="If a table is unclear")


ColumnsOption = Annotated[
    str | None, _option("NAME,…", "Its columns in order, as in 'x,y,z,slope x,-'; - skips one.")
]
UnitsOption = Annotated[
    str | None, _option("UNIT,…", "Of lengths (mm, cm, m, in), of slopes (tan, rad, mrad, deg).")
]
DecimalOption = Annotated[str | None, _option("point|comma", "Its decimal mark.")]
SheetOption = Annotated[str | None, _option("NAME", "Which sheet of a workbook.")]
