"""How soon the app shows its first picture, and how soon a map changes.

    uv run python -m benchmarks.app_speed

The baseline is the least that trame can do: `bare_viewer.py`, one coloured sheet of the same size.
Both are timed in the same run and the same browser, which is already running.
"""

import statistics
import sys
import time

from tests.support.browser import PAINTED, chromium, running_app, running_server

FIRST_PICTURE_TARGET_S = 10.0
MAP_CHANGE_TARGET_S = 0.5
STARTS = 3
MAPS = ["Slope y", "Height", "Intercept", "Coverage", "Slope x"] * 2

CHANGE_MS = f"""async label => {{
    const data = document.querySelector('.ts-canvas').dataset;
    const [pictures, started] = [data.pictures, performance.now()];
    [...document.querySelectorAll('button')].find(button => button.innerText === label).click();
    while (data.pictures === pictures) await new Promise(done => setTimeout(done, 4));
    await {PAINTED};
    return performance.now() - started;
}}"""


def bare_viewer():
    return running_server([sys.executable, "-m", "benchmarks.bare_viewer"])


def timed(browser, start):
    """Seconds from the command to the first picture, and for each change of map."""
    started = time.perf_counter()
    with start() as address:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(address)
        page.wait_for_selector(".ts-canvas[data-loaded]")
        page.evaluate(PAINTED)
        first_s = time.perf_counter() - started
        changes_s = []
        for label in MAPS:
            page.wait_for_timeout(700)
            changes_s.append(page.evaluate(CHANGE_MS, label) / 1e3)
        page.close()
    return first_s, changes_s


def main():
    servers = {
        "ours": running_app,
        "baseline": bare_viewer,
    }
    first_s, change_s = ({name: [] for name in servers} for _ in range(2))
    with chromium() as browser:
        for start in range(STARTS + 1):
            for name, server in servers.items():
                first, changes = timed(browser, server)
                if start:  # the first start only warms the caches
                    first_s[name].append(first)
                    change_s[name] += changes

    missed = False
    for title, times_s, target_s in (
        ("First picture", first_s, FIRST_PICTURE_TARGET_S),
        ("Map change", change_s, MAP_CHANGE_TARGET_S),
    ):
        ours, baseline = (statistics.median(times_s[name]) for name in servers)
        missed |= ours > target_s
        print(
            f"{title}: median {ours:.2f} s, worst {max(times_s['ours']):.2f} s, "
            f"target {target_s:g} s; baseline {baseline:.2f} s, ratio {ours / baseline:.2f}"
        )
    sys.exit(missed)


if __name__ == "__main__":
    main()
