"""How soon the lessons follow a control, beside the least that trame can do.

uv run python -m benchmarks.lesson_speed
"""

import statistics
import sys

from benchmarks.app_speed import bare_viewer, timed
from tests.support.browser import AppPage, chromium, running_app

TARGET_S = 0.3
CONTROLS = {
    5: (
        "x_mm",
        "y_mm",
        "distance_mm",
        "tilt_mrad",
        "twist_mrad",
        "dent_mm",
        "tube_dx_mm",
        "sun_angle_deg",
    ),
    6: ("x_mm", "twist_mrad"),
    7: ("left_bolt_mm",),
}


def main():
    medians_s = []
    with chromium() as browser:
        baseline_s = statistics.median(timed(browser, bare_viewer)[1])
        print(f"baseline, a change of map in the bare viewer: {baseline_s:.2f} s")
        with running_app(command="learn") as address:
            app = AppPage(browser, address)
            for step, controls in CONTROLS.items():
                app.press(str(step))
                for control in controls:
                    times_s = [
                        app.seconds_to_follow(control, key) for key in ["PageUp", "PageDown"] * 3
                    ]
                    medians_s.append(statistics.median(times_s))
                    print(
                        f"step {step}, {control}: median {medians_s[-1]:.2f} s, worst "
                        f"{max(times_s):.2f} s, {medians_s[-1] / baseline_s:.1f} times the baseline"
                    )
    sys.exit(None if max(medians_s) <= TARGET_S else "The target was missed.")


if __name__ == "__main__":
    main()
