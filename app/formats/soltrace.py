"""SolTrace's surface files, in metres about the panel's middle."""

import numpy as np

from ..model.panel import Panel
from ..model.surface import Surface
from ..optics.polynomial import Polynomial


def mon_text(polynomial: Polynomial) -> str:
    return f"{len(polynomial.coefficients) - 1}\n{_coefficients(polynomial)}"


def sht_text(polynomial: Polynomial, surface: Surface, title: str) -> str:
    """The polynomial says where the mirror is, and the rows which way it faces."""
    points = surface.select(surface.measured)
    places_m = (np.column_stack([points.x_mm, points.y_mm]) - polynomial.origin_mm[:2]) / 1e3
    rows = np.column_stack([places_m, np.arctan(np.array([points.slope_x, points.slope_y])).T])
    plain_title = title.encode("ascii", "replace").decode()[:200]
    head = f"{plain_title}\n0 0 0\n0 {len(polynomial.coefficients) - 1} {len(rows)}\n0 0\n"
    body = "".join("{:z.6f} {:z.6f} {:z.8f} {:z.8f} 0\n".format(*row) for row in rows.tolist())
    return head + _coefficients(polynomial) + body


def placing_text(polynomial: Polynomial, panel: Panel) -> str:
    """What the element's row in SolTrace needs."""
    width_m, length_m = np.ptp([panel.extent_x_mm, panel.extent_y_mm], axis=1) / 1e3
    text = f"Give the element a rectangular aperture of {width_m:g} × {length_m:g} m."
    if panel.parabola is None:
        return text
    ends_mm = panel.parabola.module_from_panel.points(
        polynomial.origin_mm + np.outer((0, 1e3), (0, 0, 1))
    )
    origin, aim = (f"({x / 1e3:z.6f}, 0, {z / 1e3:z.6f})" for x, _, z in ends_mm)
    return (
        f"{text} With the focal line along y at z = {panel.parabola.focal_mm / 1e3:g}, its "
        f"origin is {origin} and its aim point {aim}."
    )


def _coefficients(polynomial: Polynomial) -> str:
    """B(i, j) of xʲ y⁽ⁱ⁻ʲ⁾, for i from 0 to the order and j from 0 to i."""
    by_power = polynomial.coefficients
    return "".join(
        f"{by_power[j, i - j]:.15e}\n" for i in range(len(by_power)) for j in range(i + 1)
    )
