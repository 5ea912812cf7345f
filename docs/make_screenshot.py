"""Make the README's picture from the built-in simulated scan.

uv run python -m docs.make_screenshot
"""

from pathlib import Path

from tests.support.browser import AppPage, chromium, running_app

with chromium() as browser, running_app() as address:
    app = AppPage(browser, address, size=(1600, 960))
    app.slide("frame", 0.6)
    box = app.canvas_box()
    app.click_scene(0.49 * box["width"], 0.68 * box["height"])
    app.page.mouse.move(0, 0)
    app.page.wait_for_timeout(1000)
    app.page.screenshot(path=Path(__file__).with_name("app.png"))
