"""`report.html`: one file that needs nothing else."""

from datetime import date

from .. import __version__
from ..model.maps import COVERAGE, INTERCEPT, SLOPE_X, Cell, MapKind
from ..model.result import Result
from ..optics.figures import figures
from ..optics.intercept import SUN_HALF_ANGLE_RAD
from ..optics.maps import PanelMaps
from .colours import swatches
from .lab_settings import settings_text
from .map_picture import map_png
from .summary import coverage_text, intercept_rows, number_text, spread_rows, title_text, value_text
from .templates import data_url, render


def report_html(result: Result, maps: PanelMaps) -> str:
    found = figures(result, maps)

    def card(kind: MapKind, note: str, angle_deg: float = 0.0) -> dict[str, str | None]:
        picture = data_url(map_png(maps, kind, angle_deg), "image/png") if maps.has(kind) else None
        return {"title": title_text(kind, angle_deg), "note": note, "picture": picture}

    deviation_cards = [
        card(kind, f"RMS {number_text(spread.rms, kind.decimals)} {kind.unit}" if spread else "")
        for kind, spread in found.spreads
    ]
    # The widest angle first: it is where a panel's faults show.
    intercept_cards = [
        card(INTERCEPT, f"mean {value_text(INTERCEPT, found.intercept[angle_deg])}", angle_deg)
        for angle_deg in sorted(found.intercept, key=abs, reverse=True)
    ]
    return render(
        "report.html",
        result=result,
        version=__version__,
        today=date.today().isoformat(),
        spreads=spread_rows(found),
        intercepts=intercept_rows(found),
        coverage=coverage_text(found),
        cards=deviation_cards + intercept_cards,
        coverage_card=card(COVERAGE, ""),
        greys=swatches(SLOPE_X),
        coverage_colours=swatches(COVERAGE),
        shares={cell: maps.share(cell) for cell in Cell},
        sun_mrad=SUN_HALF_ANGLE_RAD * 1e3,
        rig_settings=settings_text(result.lab.rig, result.panel.name) if result.lab else None,
    )
