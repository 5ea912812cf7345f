"""Make the manual's pictures from simulated scans.

uv run python -m docs.make_screenshot
"""

import re
import tempfile
from contextlib import chdir
from pathlib import Path

from tests.support.browser import AppPage, chromium, running_app

with (
    tempfile.TemporaryDirectory() as scans,
    chdir(scans),
    chromium() as browser,
    running_app() as address,
):
    app = AppPage(browser, address, size=(1600, 960))
    app.slide("frame", 0.6)
    box = app.canvas_box()
    app.click_scene(0.49 * box["width"], 0.68 * box["height"])
    app.page.mouse.move(0, 0)
    app.page.wait_for_timeout(1000)
    app.page.screenshot(path=Path(__file__).with_name("app.png"))

    app.page.set_viewport_size({"width": 1600, "height": 800})
    app.page.get_by_role("button", name="Simulate…").click()
    app.page.get_by_role("button", name="A module, in the field").click()
    app.part("simulate_module").click()
    app.page.get_by_role("option", name="LS3 module", exact=True).click()
    app.part("simulate_dialog_go").click()
    app.wait_for_result("Simulated LS3 module")
    with app.redrawn():
        app.page.locator("[data-facet='outer-5']").click()
    app.press("Overview")
    app.page.mouse.move(0, 0)
    app.page.screenshot(path=Path(__file__).with_name("module.png"))

    app.page.set_viewport_size({"width": 1600, "height": 900})
    for subject, method, name, picture in (
        ("A panel, in the lab", "Orthogonal fringes", "Simulated fringe scan", "fringe.png"),
        ("A small trough", "Projected stripes", "Simulated stripe scan", "stripes.png"),
    ):
        for label in ("Simulate…", subject, method):
            app.page.get_by_role("button", name=label).click()
        app.part("simulate_dialog_go").click()
        app.wait_for_result(name)
        app.press("Overview" if picture == "fringe.png" else "Panel")
        app.page.mouse.move(0, 0)
        app.page.screenshot(path=Path(__file__).with_name(picture))

    for method, name, picture in (
        ("Module's targets", "Simulated photogrammetry", "photogrammetry.png"),
        ("Infrared", "Simulated infrared survey", "thermal.png"),
        ("Flux log", "Simulated flux log", "flux.png"),
    ):
        for label in ("Simulate…", "A survey on site", method):
            app.page.get_by_role("button", name=label).click()
        app.part("simulate_dialog_go").click()
        app.wait_for_result(name)
        app.page.mouse.move(0, 0)
        app.page.wait_for_timeout(1000)
        app.page.screenshot(path=Path(__file__).with_name(picture))

    for sag in ("0.3", "0.45"):
        for label in ("Simulate…", "A panel, in the lab", "Orthogonal fringes"):
            app.page.get_by_role("button", name=label).click()
        app.page.get_by_role("textbox", name="Sag").fill(sag)
        with app.redrawn():
            app.part("simulate_dialog_go").click()
    app.page.get_by_role("button", name="Compare").click()
    ticks = app.part("compared").get_by_role("checkbox")
    ticks.first.wait_for()
    for tick in ticks.all():
        tick.uncheck()
    for tick in app.part("compared").get_by_label("Simulated fringe scan").all():
        tick.check()
    app.part("pairs").get_by_text("Mean").wait_for()
    app.page.mouse.move(0, 0)
    app.page.wait_for_timeout(3000)
    app.page.screenshot(path=Path(__file__).with_name("compare.png"))

    app.press("Plant")
    app.page.get_by_role("button", name="Simulate…").click()
    for label, count in (("Loops", "3"), ("Collectors in", "2"), ("Modules in", "4")):
        app.page.get_by_role("textbox", name=label).fill(count)
    app.part("plant_dialog_go").click()
    app.page.get_by_text("0 unchanged").wait_for(timeout=900_000)
    app.press("Gain")
    with app.redrawn():
        app.page.get_by_label("Crew hours").fill("16")
    with app.redrawn():
        app.part("listing").filter(has_text="Repair list").get_by_role("cell").first.click()
    app.part("moves").get_by_text("bolt").first.wait_for()
    app.page.mouse.move(0, 0)
    app.page.screenshot(path=Path(__file__).with_name("plant.png"))

    app.press("Lessons")
    app.press("5")
    app.slide("tilt_mrad", 0.73)
    app.page.mouse.move(0, 0)
    app.page.wait_for_timeout(1000)
    app.page.screenshot(path=Path(__file__).with_name("lessons.png"))

    app.press("Instrument")
    app.page.get_by_role("button", name="Virtual lab rig").click()
    app.page.get_by_role("button", name="Scan", exact=True).click()
    app.page.get_by_text(re.compile(r"Scanning: 1[01]\d of")).wait_for()
    app.page.mouse.move(0, 0)
    app.page.screenshot(path=Path(__file__).with_name("instrument.png"))
