"""Pass or fail against the user's limits."""

import math
from dataclasses import dataclass
from typing import Literal

from ..model.maps import DEVIATION_MAPS, HEIGHT, INTERCEPT, SLOPE_X, SLOPE_Y, MapKind
from ..model.result import Result
from .figures import Spreads
from .intercept import mean_intercept
from .interval import intercept_interval, rms_intervals
from .mounting import split_mounting

Outcome = Literal["pass", "fail", "undecided"]


_IN_A_HOLE = {SLOPE_X: 20.0, SLOPE_Y: 20.0, HEIGHT: 2.0}
"""The RMS deviation that is feared where the mirror could not be followed."""


@dataclass(frozen=True)
class Check:
    kind: MapKind
    angle_deg: float | None
    limit: float
    value: float | None
    """None where the measurement does not give it."""
    interval: tuple[float, float] | None
    outcome: Outcome

    @property
    def is_close(self) -> bool:
        """The limit lies inside the value's 95% interval."""
        return self.interval is not None and self.interval[0] < self.limit < self.interval[1]


@dataclass(frozen=True)
class Verdict:
    outcome: Outcome
    reason: str | None
    """Why it is undecided."""
    checks: tuple[Check, ...]


def verdict(result: Result) -> Verdict | None:
    """The measured values decide, unless the measurement is in doubt. None with no limits."""
    if not result.limits:
        return None
    checks = _checks(result)
    outcomes = {check.outcome for check in checks}
    if "fail" in outcomes or outcomes == {"pass"}:
        return Verdict("fail" if "fail" in outcomes else "pass", None, checks)
    if any(check.value is None for check in checks):
        return Verdict("undecided", "the measurement does not give all that is limited", checks)
    reason = result.distrust or "the cells that could not be followed may break a limit"
    return Verdict("undecided", reason, checks)


def _check(
    result: Result,
    kind: MapKind,
    angle_deg: float | None,
    limit: float,
    value: float | None,
    interval: tuple[float, float] | None,
) -> Check:
    outcome: Outcome = "undecided"
    if value is not None and not result.distrust:
        holes = result.hole_share
        if kind is INTERCEPT:
            meets, meets_at_worst = value >= limit, value * (1 - holes) >= limit
        else:
            worst = math.sqrt(value**2 + holes * _IN_A_HOLE[kind] ** 2)
            meets, meets_at_worst = value <= limit, worst <= limit
        outcome = "pass" if meets_at_worst else "undecided" if meets else "fail"
    return Check(kind, angle_deg, limit, value, interval, outcome)


def _checks(result: Result) -> tuple[Check, ...]:
    limits, panel = result.limits, result.panel
    measured = result.surface.select(result.surface.measured)
    split = split_mounting(measured, panel) if limits.own_shape else None
    judged = (split and split.shape) if limits.own_shape else measured
    spreads = Spreads.of_surface(judged, panel).by_kind if judged else {}
    intervals = rms_intervals(judged, panel) if judged else {}

    checks = []
    greatest = (limits.slope_x_mrad, limits.slope_y_mrad, limits.height_mm)
    for kind, limit in zip(DEVIATION_MAPS, greatest, strict=True):
        if limit is not None:
            value = spread.rms if (spread := spreads.get(kind)) else None
            checks.append(_check(result, kind, None, limit, value, intervals.get(kind)))
    for angle_deg, least in limits.intercept:
        value, interval, angle_rad = None, None, math.radians(angle_deg)
        if judged and panel.parabola:
            value = mean_intercept(judged, panel, angle_rad)
            interval = intercept_interval(judged, panel.parabola, angle_rad)
        checks.append(_check(result, INTERCEPT, angle_deg, least, value, interval))
    return tuple(checks)
