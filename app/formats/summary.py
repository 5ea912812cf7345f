"""A result's figures as the JSON that scripts read, and as the text that people read."""

from typing import Any

from ..model.maps import INTERCEPT, MapKind
from ..model.result import Result
from ..optics.figures import Figures, Spread


def summary_json(result: Result, figures: Figures) -> dict[str, Any]:
    def spread(of: Spread | None) -> dict[str, float] | None:
        return None if of is None else vars(of)

    return {
        "method": result.method,
        "warnings": list(result.warnings),
        "panel": result.panel.name,
        "simulated": result.simulated,
        "points": figures.points,
        "filled_points": figures.filled_points,
        "coverage": figures.coverage,
        "slope_x_mrad": spread(figures.slope_x_mrad),
        "slope_y_mrad": spread(figures.slope_y_mrad),
        "height_mm": spread(figures.height_mm),
        "intercept": {f"{angle:zg}": mean for angle, mean in figures.intercept.items()} or None,
    }


def number_text(value: float, decimals: int, sign: bool = False) -> str:
    return f"{value:{'+' if sign else ''}z.{decimals}f}".replace("-", "−")


def short_text(value: float, sign: bool = False) -> str:
    """With no more digits than it needs, as for a tick."""
    return f"{value:{'+' if sign and value else ''}zg}".replace("-", "−")


def title_text(kind: MapKind, sun_angle_deg: float) -> str:
    return f"{kind.title} at {sun_angle_deg:zg}°" if kind is INTERCEPT else kind.title


def with_unit(title: str, kind: MapKind) -> str:
    return f"{title} ({kind.unit})" if kind.unit else title


def value_text(kind: MapKind, value: float) -> str:
    return f"{number_text(value, kind.decimals, kind.signed)} {kind.unit}".strip()


def spread_rows(figures: Figures) -> list[dict[str, Any]]:
    """For each deviation: `label`, `unit`, and `cells` (RMS, SD, mean), empty if not given."""
    return [
        {
            "label": kind.label,
            "unit": kind.unit,
            "cells": [number_text(value, kind.decimals) for value in vars(spread).values()]
            if spread
            else [],
        }
        for kind, spread in figures.spreads
    ]


def intercept_rows(figures: Figures) -> list[dict[str, str]]:
    return [
        {"angle": f"{short_text(angle)}°", "value": value_text(INTERCEPT, mean)}
        for angle, mean in figures.intercept.items()
    ]


def coverage_text(figures: Figures) -> str:
    filled = f"; {figures.filled_points:,} filled in" if figures.filled_points else ""
    return f"{figures.points:,} points, {figures.coverage:.1%} of the panel{filled}"
