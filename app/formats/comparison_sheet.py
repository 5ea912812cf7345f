"""A − B in words, numbers and maps."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..model.arrays import Floats
from ..model.comparison import Comparison
from ..model.maps import HEIGHT, SLOPE_X, SLOPE_Y, MapKind
from ..optics.figures import Spread
from .csv_text import csv_text
from .sheet import Listing, Sheet
from .summary import number_text

if TYPE_CHECKING:
    from .pane_maps import PaneMaps


def comparison_sheet(found: Comparison) -> Sheet:
    given = _differences(found)
    spreads = {kind: Spread.of(values) for kind, values in given.items()}
    noun, facts = "targets" if found.targets else "cells", [("Held together by", found.frame)]
    columns: dict[str, list[Any]] = {"name": list(found.targets)} if found.targets else {}
    columns |= {
        f"{axis}_mm": found.places_mm[:, at].round(3).tolist() for at, axis in enumerate("xy")
    }
    columns |= {
        f"{kind.key}_{kind.unit}": values.round(4).tolist() for kind, values in given.items()
    }
    rows, largest = list(zip(*columns.values(), strict=True)), None
    if found.height_mm is not None:
        largest = dict(zip(columns, rows[np.abs(found.height_mm).argmax()], strict=True))
        where = ", ".join(f"{axis} = {number_text(largest[f'{axis}_mm'], 0)}" for axis in "xy")
        name = f"target {largest['name']}, " if found.targets else ""
        text = f"{number_text(largest['height_mm'], 3, True)} mm, at {name}{where} mm"
        facts.insert(0, ("Largest in height", text))
    table = [
        [
            f"{kind.label} ({kind.unit})",
            *(number_text(v, kind.decimals) for v in vars(spread).values()),
        ]
        for kind, spread in spreads.items()
    ]
    return Sheet(
        kind="comparison",
        headline=f"The first less the second, at {len(rows):,} common {noun}",
        facts=facts,
        listings=[Listing("Differences", ["Quantity", "RMS", "SD", "Mean"], table, brief=range(4))],
        json={
            "points": len(rows),
            **{
                f"{kind.key}_{kind.unit}": vars(spreads[kind]) if kind in spreads else None
                for kind in (SLOPE_X, SLOPE_Y, HEIGHT)
            },
            "largest": largest,
            "frame": found.frame,
            "differences": [
                dict(zip(columns, row, strict=True)) for row in rows * bool(found.targets)
            ],
        },
        plots=lambda ink: [each.plot(each.kind.title, "", ink) for each in difference_maps(found)],
        files={"differences.csv": csv_text(list(columns), rows)},
    )


def difference_maps(found: Comparison) -> list["PaneMaps"]:
    from .pane_maps import PaneMaps  # Matplotlib is slow to import

    design = found.panel or found.module
    return [
        PaneMaps(
            replace(kind, title=kind.title.replace("deviation", "difference")),
            design,
            found.places_mm,
            values,
            are_targets=bool(found.targets),
        )
        for kind, values in _differences(found).items()
    ]


def _differences(found: Comparison) -> dict[MapKind, Floats]:
    given = {HEIGHT: found.height_mm, SLOPE_X: found.slope_x_mrad, SLOPE_Y: found.slope_y_mrad}
    return {kind: values for kind, values in given.items() if values is not None}
