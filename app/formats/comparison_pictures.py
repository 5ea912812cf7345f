"""A comparison's maps and sections, for the report and the app."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..model.arrays import Image
from ..model.maps import Cell, MapKind
from ..model.station import Exhibit
from ..optics.differences import AGREEMENT, MEAN, Difference, Differences, Section
from ..optics.maps import wide_reach
from .colours import cell_colours
from .map_picture import add_colour_bar, draw_cells, number_supports
from .plots import new_axes, new_row, plot_png
from .summary import number_text, with_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Paul Tol's, which stay apart with any colour blindness. A second round of them is dashed.
_COLOURS = ("#33a1e0", "#ee7733", "#22a884", "#ee3377", "#aa77dd", "#b8a820")
_MAPS_IN_ROW = 3


def line_colour(at: int) -> str:
    return _COLOURS[at % len(_COLOURS)]


def scale_of(
    differences: Differences, kind: MapKind, normalised: bool
) -> tuple[MapKind, tuple[float, float]]:
    """The same for every pair, so that their maps can be set side by side."""
    title = f"Difference in {kind.label.lower()}"
    if normalised:
        reach, kind = 3 * AGREEMENT, replace(kind, unit="standard uncertainties", decimals=1)
    else:
        found = filter(None, (differences.between(*pair, kind) for pair in differences.pairs))
        reach = wide_reach(float(np.quantile(np.abs(np.hstack([d.common for d in found])), 0.9)))
    return replace(kind, title=title, limits=(-reach, reach)), (-reach, reach)


def difference_colours(difference: Difference, kind: MapKind, limits: tuple[float, float]) -> Image:
    state = np.where(np.isnan(difference.values), Cell.NO_DATA, Cell.MEASURED)
    return cell_colours(kind, difference.values, state, limits)


def map_rows(differences: Differences, kind: MapKind, ink: str) -> list[Exhibit]:
    """Of two measurements their difference; of more, each against the mean."""
    found, givers = differences.comparison, differences.givers(kind)
    pairs = [(givers[0], givers[1])] if len(givers) == 2 else [(at, MEAN) for at in givers]
    rows = []
    for normalised in (False, True)[: 1 + (found.uncertainties is not None)]:
        shown, limits = scale_of(differences, kind, normalised)
        is_alone = len(found.labels) == 2
        all_axes = [new_axes()] if is_alone else new_row(len(pairs), _MAPS_IN_ROW, 2.9)
        for axes, pair in zip(all_axes, pairs, strict=True):
            difference = differences.between(*pair, kind)
            if difference := difference and (difference.normalised if normalised else difference):
                colours = difference_colours(difference, shown, limits)
                drawn = found.panel.contains(found.x_mm[:, None], found.y_mm)
                draw_cells(
                    axes, found.x_mm, found.y_mm, colours, drawn | np.isfinite(difference.values)
                )
                number_supports(axes, found.panel)
            note = f"RMS {number_text(difference.spread.rms, shown.decimals)}" if difference else ""
            if not is_alone:
                names = " − ".join(differences.label(at)[:24] for at in pair)
                axes.set_title(f"{names}: {note}", size=9, color=ink, parse_math=False)
            axes.set(xlabel="x (mm)", ylabel="y (mm)" if axes.get_subplotspec() is None else "")
        add_colour_bar(all_axes[-1], shown, limits, (1.04, 0.0, 0.045, 1.0))
        note = f"{note} {shown.unit}" if is_alone else shown.unit
        rows.append(Exhibit(shown.title, note, plot_png(all_axes[0], ink)))
    return rows


def section_plots(differences: Differences, kind: MapKind, ink: str, in_row: int) -> Exhibit:
    sections = differences.sections
    all_axes = new_row(
        len(sections), in_row, 2.2 if in_row == 2 else 2.5, 9.4 if in_row == 2 else 13
    )
    for axes, section in zip(all_axes, sections, strict=True):
        _draw_section(axes, differences, section, kind, ink)
    for axes in all_axes[::in_row]:
        axes.set_ylabel(with_unit("Deviation", kind))
    key = tuple(
        (differences.label(at) + " (dashed)" * (at >= len(_COLOURS)), line_colour(at))
        for at in differences.givers(kind)
    )
    title = f"Sections: {kind.label.lower()}"
    return Exhibit(title, "each less the design", plot_png(all_axes[0], ink), key)


def _draw_section(
    axes: "Axes", differences: Differences, section: Section, kind: MapKind, ink: str
) -> None:
    panel = differences.comparison.panel
    axes.axhline(0, color=ink, lw=0.4, alpha=0.6)
    if panel.has_supports:
        for at_mm in (panel.support_x_mm, panel.support_y_mm)[section.along]:
            axes.axvline(at_mm, color=ink, lw=0.6, ls=":")
    for at in differences.givers(kind):
        style = "-" if at < len(_COLOURS) else "--"
        axes.plot(*differences.along(section, at, kind), color=line_colour(at), lw=1.0, ls=style)
    where = f"{'yx'[section.along]} = {number_text(section.at_mm, 0)} mm"
    axes.set_title(f"Through {section.supports}, {where}", size=9, color=ink)
    axes.set_xlabel(f"{'xy'[section.along]} (mm)")
