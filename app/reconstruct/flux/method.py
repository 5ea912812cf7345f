"""The flux method: a bar's log in; the flux map, its power and the field's errors out."""

from pathlib import Path

import numpy as np

from ...formats.files import read_from
from ...formats.flux_folder import read_flux_folder
from ...model.arrays import Bools, Floats, interpolated, robust_sd
from ...model.errors import InputError, numbered
from ...model.flux import LIT_SHARE, FieldErrors, FluxLog, FluxSurvey, MeasuredFlux, PowerBalance
from ...model.progress import Progress
from ...model.result import Options
from ...optics.fresnel_flux import FieldLight
from .profile_fit import MOST_TRACKING_DEG, ProfileFit, fit_profile

_STEP_MM = 50.0
_FEWEST_CELLS = 5
_BRIGHT = 0.1
"""Of the peak."""
_FAILING, _PART_OF_TRAVEL = 0.2, 0.03
_POOR_FIT = 0.02
_UNSURE_DEG = 0.02
_TELLING_PERCENT = 15.0
_MOST_ESTIMATED = 0.4


def measure(folder: Path, options: Options, progress: Progress) -> FluxSurvey:
    log, paths = read_flux_folder(folder)
    return read_from(reconstruct(log, progress), folder, paths, options.hash_inputs)


def reconstruct(log: FluxLog, progress: Progress) -> FluxSurvey:
    progress("Fitting the trace to the log", 0.2)
    light, bar = FieldLight(log.field, log.sun), log.bar
    edges_mm, signals, gap_share = _binned(log)
    travel_mm, profile = edges_mm[[0, -1]], signals.mean(axis=1)
    if light.flux_kw_m2(FieldErrors(0.3), bar.x_mm, bar.cell_mm, travel_mm).max() < 0.1:
        remedy = "Check the sun's angles, and that y is counted from the middle of the rows"
        raise InputError(log.origin, "by the trace, no light reaches the bar's travel", remedy)
    dead = _dead_cells(log, light, edges_mm, signals)
    if dead[log.thermogage_cell]:
        cause = f"cell {log.thermogage_cell + 1} is dead, and it is the one beside the thermogage"
        raise InputError(log.origin, cause, "Mend it, or move the thermogage to another cell")
    gain, warnings = _gain(log)
    fit = _fitted(log, light, travel_mm, gain * profile, ~dead)
    traced = fit.amplitude * light.flux_kw_m2(fit.errors, bar.x_mm, bar.cell_mm, edges_mm)
    flux_kw_m2 = np.where(dead[:, None], traced, gain * signals)

    sides_mm = bar.middle_x_mm + np.array([-1e9, -bar.width_mm / 2, bar.width_mm / 2, 1e9])
    left_kw, under_kw, right_kw = light.power_kw(fit.errors, sides_mm, travel_mm)[:, 0].tolist()
    power = PowerBalance(
        # The cells cover under a third of the bar. Between them, the trace gives the shape.
        measured_kw=fit.amplitude * under_kw * float(flux_kw_m2.sum() / traced.sum()),
        beyond_width_kw=fit.amplitude * (left_kw + right_kw),
        beyond_travel_kw=fit.amplitude * (light.reflected_kw - left_kw - under_kw - right_kw),
        theory_kw=log.theory_kw or light.reflected_kw,
    )
    measured = MeasuredFlux(
        edges_mm, flux_kw_m2, tuple(np.flatnonzero(dead).tolist()), power, **vars(fit)
    )
    calibration = (
        f"{gain:.5g} kW/m² for each unit, by the thermogage at cell {log.thermogage_cell + 1}"
    )
    return FluxSurvey(
        name="Simulated flux log",
        simulated=log.simulated,
        warnings=(*_doubts(measured, gap_share), *warnings),
        settings=(
            ("Cells' calibration", calibration),
            ("Theoretical power", "as given" if log.theory_kw else "traced"),
        ),
        field=log.field,
        sun=log.sun,
        bar=bar,
        measured=measured,
    )


def _binned(log: FluxLog) -> tuple[Floats, Floats, float]:
    """Even steps of y, the mean signals indexed [cell, step], and the share of empty steps."""
    spacing_mm = float(np.median(np.diff(np.unique(log.y_mm))))
    steps = max(int(np.ptp(log.y_mm) / max(_STEP_MM, spacing_mm) + 1e-6), 1)
    edges_mm = np.linspace(log.y_mm.min(), log.y_mm.max(), steps + 1)
    step = np.minimum(np.digitize(log.y_mm + 1e-6, edges_mm) - 1, steps - 1)
    sums, counts = (
        np.array([np.bincount(step, values, steps) for values in table.T])
        for table in (np.nan_to_num(log.signals), np.isfinite(log.signals))
    )
    signals = interpolated(sums / np.where(counts, counts, np.nan), axis=1)
    return edges_mm, np.nan_to_num(signals), float(np.mean(counts.sum(axis=0) == 0))


def _fitted(
    log: FluxLog, light: FieldLight, travel_mm: Floats, profile: Floats, used: Bools
) -> ProfileFit:
    if used.sum() < _FEWEST_CELLS or profile[used].max() <= 0:
        cause = f"{numbered('cell', (np.flatnonzero(~used) + 1).tolist())} read nothing or are dead"
        raise InputError(
            log.origin, cause, f"A profile takes {_FEWEST_CELLS} live cells in the light"
        )
    return fit_profile(light, log.bar, travel_mm, profile, used)


def _dead_cells(log: FluxLog, light: FieldLight, edges_mm: Floats, signals: Floats) -> Bools:
    """Those that are stuck, or on part of the travel dark where they should be lit."""
    peak, bar = float(np.quantile(signals, 0.98)), log.bar

    def fails(due: Floats) -> Bools:
        is_dark = (due > LIT_SHARE * peak) & (signals < _FAILING * due)
        return np.asarray(is_dark.mean(axis=1) > _PART_OF_TRAVEL)

    # A constant zero is right for a cell in the dark, unless the others show noise there.
    is_stuck = np.ptp(signals, axis=1) < 1e-9 * peak
    is_stuck &= (np.abs(signals[:, 0]) > LIT_SHARE * peak) | (
        is_stuck.sum() == 1 and signals.min() < 0
    )
    dead = is_stuck | (np.isfinite(log.signals).mean(axis=0) < 0.5)
    live = signals * ~dead[:, None]
    dead |= fails(np.minimum(np.maximum.accumulate(live), np.maximum.accumulate(live[::-1])[::-1]))
    # A cell at the light's edge has no lit neighbour beyond it, so the trace must tell.
    lit = np.flatnonzero(live.max(axis=1) > LIT_SHARE * peak)
    for edge in {lit.min(initial=bar.cells) - 1, lit.max(initial=-1) + 1, 0, bar.cells - 1}:
        used = ~dead & (np.arange(bar.cells) != edge)
        if 0 <= edge < bar.cells and np.sum(used[lit]) > 3 and used.sum() >= _FEWEST_CELLS:
            fit = _fitted(log, light, edges_mm[[0, -1]], signals.mean(axis=1), used)
            due = fit.amplitude * light.flux_kw_m2(fit.errors, bar.x_mm, bar.cell_mm, edges_mm)
            dead[edge] |= fails(due)[edge] and fit.misfit < _POOR_FIT
    return np.asarray(dead)


def _gain(log: FluxLog) -> tuple[float, list[str]]:
    """The flux for each unit of a cell's signal."""
    signal, flux_kw_m2 = log.signals[:, log.thermogage_cell], log.thermogage_kw_m2
    lit = (signal > 3 * _BRIGHT * np.nanmax(signal)) & np.isfinite(flux_kw_m2)
    ratios = flux_kw_m2[lit] / signal[lit]
    cell = f"cell {log.thermogage_cell + 1}"
    if not lit.any() or not 0.2 < np.median(flux_kw_m2[lit]) < 2000 or np.ptp(flux_kw_m2[lit]) == 0:
        cause = f"the thermogage is dead or not in kW/m², where {cell} is lit"
        raise InputError(log.origin, cause, "Check its column, and thermogage_kw_m2 in scan.toml")
    gain, warnings = float(np.median(ratios)), []
    if (scatter := robust_sd(ratios / gain - 1)) > 0.05:
        warnings.append(
            f"The thermogage and {cell} disagree by {scatter:.0%} along the travel, and all flux "
            "and power rest on them. Check that they have the same x."
        )
    if np.nanmax(signal) < _BRIGHT * np.nanmax(log.signals):
        warnings.append(
            f"The thermogage, at {cell}, is nearly out of the light, so the power is unsure."
        )
    return gain, warnings


def _doubts(measured: MeasuredFlux, gap_share: float) -> list[str]:
    power, warnings = measured.power, []
    if dead := [cell + 1 for cell in measured.dead_cells]:
        warnings.append(
            f"Dead {numbered('cell', dead)}: stuck, or dark in the light. The fit leaves "
            "such a cell out, and its flux is the fitted trace's."
        )
    unsure_deg = max(vars(measured.uncertainty).values())
    is_at_limit = abs(measured.errors.tracking_deg) > 0.99 * MOST_TRACKING_DEG
    if measured.misfit > _POOR_FIT or unsure_deg > _UNSURE_DEG or is_at_limit:
        warnings.append(
            f"The trace misses the profile by {measured.misfit:.1%} of its peak, most at cell "
            f"{measured.worst_cell + 1}, and the fitted errors may be off by {unsure_deg:.2f}° or "
            "more. A cell may be weak or dirty, a row out of step, or the field not as described."
        )
    if abs(power.error_percent) > _TELLING_PERCENT:
        warnings.append(
            f"The power is {power.error_percent:+.0f}% from theory. Check the thermogage's "
            "sensitivity, the DNI, the sun's angles and the mirrors' reflectance."
        )
    if (estimated := 1 - power.measured_kw / power.corrected_kw) > _MOST_ESTIMATED:
        warnings.append(f"{estimated:.0%} of the corrected power is estimated, and not measured.")
    if gap_share > 0.05:
        warnings.append(
            f"The log has no readings on {gap_share:.0%} of its travel; that is filled in."
        )
    return warnings
