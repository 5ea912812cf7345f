"""CSV in which a user's words stay words."""

import csv
import io
import re
from collections.abc import Iterable, Sequence


def csv_text(header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> str:
    """A text that a spreadsheet would run as a formula gets an apostrophe in front."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [
            f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[-+=@]", cell) else cell
            for cell in row
        ]
        for row in (header, *rows)
    )
    return text.getvalue()
