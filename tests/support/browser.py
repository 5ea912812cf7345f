"""Drive the app in a real browser, for the tests, the benchmark and the docs' picture."""

import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager

import cv2
import numpy as np
from playwright.sync_api import sync_playwright

PAINTED = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
_FOLLOW_MS = f"""async ([part, key]) => {{
    const data = document.querySelector('.ts-canvas').dataset;
    const [pictures, started] = [data.pictures, performance.now()];
    const thumb = document.querySelector(`[data-part="${{part}}"] [role=slider]`);
    thumb.dispatchEvent(new KeyboardEvent('keydown', {{ key, bubbles: true }}));
    while (data.pictures === pictures) await new Promise(done => setTimeout(done, 4));
    await {PAINTED};
    return performance.now() - started;
}}"""
_HAS_PICTURE = """count => {
    const { pictures, drawing } = document.querySelector('.ts-canvas').dataset;
    return +pictures >= count && drawing === 'false';
}"""
_QUIET_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--enable-unsafe-swiftshader",
    "--use-angle=swiftshader",
]


def find_chromium():
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium(*flags):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=find_chromium(), args=[*_QUIET_FLAGS, *flags]
        )
        yield browser
        browser.close()


def running_app(*arguments, command="view"):
    return running_server(
        [sys.executable, "-m", "troughscope", command, "--no-browser", *arguments]
    )


@contextmanager
def running_server(command):
    """Starts a server with no display, and yields the address that it prints."""
    environment = {key: value for key, value in os.environ.items() if "DISPLAY" not in key}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        try:
            line = process.stdout.readline()
            address = re.search(r"http://\S+", line)
            assert address, f"the app did not start: {line!r}"
            yield address[0]
        finally:
            process.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
            try:
                process.wait(timeout=20)
            finally:
                process.kill()


class AppPage:
    def __init__(self, browser, address, size=(1440, 900)):
        self.page = browser.new_page(viewport={"width": size[0], "height": size[1]})
        self.page.set_default_timeout(90_000)
        self.errors, self.requests = [], []
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("console", self._on_console)
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.goto(address)
        self.page.wait_for_selector(".ts-canvas[data-loaded]")
        self._wait_for_picture(after=0)

    def part(self, name):
        return self.page.locator(f"[data-part='{name}']")

    def text(self, name):
        return " ".join(self.part(name).inner_text().replace("−", "-").split())

    @contextmanager
    def redrawn(self):
        """Waits, after the block, until the scene that it asked for is on the screen."""
        before = int(self.page.locator(".ts-canvas").get_attribute("data-pictures"))
        yield
        self._wait_for_picture(after=before)

    def press(self, label):
        with self.redrawn():
            self.page.get_by_role("button", name=label, exact=True).click()

    def slide(self, name, share):
        """Click a slider's track at a share of its length."""
        track = self.part(name).locator(".v-slider-track").bounding_box()
        with self.redrawn():
            self.page.mouse.click(track["x"] + share * track["width"], track["y"] + 2)

    def download(self, link, within=None):
        with self.page.expect_download() as started:
            (within or self.page).get_by_role("link", name=link, exact=True).click()
        return started.value.path().read_text(encoding="utf-8")

    def export(self, name):
        """The path of a file from the Export menu."""
        self.page.get_by_role("button", name="Export…").click()
        with self.page.expect_download() as started:
            self.page.get_by_role("link", name=name, exact=True).click()
        self.page.wait_for_selector(".v-overlay--active", state="detached")
        return started.value.path()

    def seconds_to_follow(self, slider, key="PageUp"):
        """From a key on a slider until the new picture is painted, starting at rest."""
        self.page.wait_for_timeout(700)
        return self.page.evaluate(_FOLLOW_MS, [slider, key]) / 1e3

    def wait_for_result(self, name):
        self.part("figures").get_by_title(name, exact=True).wait_for()
        self.page.wait_for_selector(".v-overlay--active", state="detached")
        self._wait_for_picture(after=0)

    def canvas_box(self):
        return self.page.locator(".ts-canvas").bounding_box()

    def click_scene(self, x_px, y_px):
        box = self.canvas_box()
        with self.redrawn():
            self.page.mouse.click(box["x"] + x_px, box["y"] + y_px)

    def scene(self):
        """The 3D view as RGB, without what floats over it."""
        style = ".ts-viewport > :not(.ts-canvas) { visibility: hidden }"
        png = self.page.screenshot(clip=self.canvas_box(), style=style)
        return cv2.imdecode(np.frombuffer(png, np.uint8), cv2.IMREAD_COLOR)[..., ::-1].astype(int)

    def _on_console(self, message):
        # trame's client first asks for a session launcher, which a local app does not have.
        harmless = "/paraview/" in message.location["url"] or "ResizeObserver loop" in message.text
        if message.type == "error" and not harmless:
            self.errors.append(message.text)

    def _wait_for_picture(self, after):
        """trame sends each key that a gesture sets by itself, and the server may draw between two.
        So the first new picture need not be the last, and only the server knows."""
        self.page.wait_for_function(_HAS_PICTURE, arg=after + 1)
        self.page.wait_for_function("!trame.client.isBusy() && !trame.state.dirtyKeys.size")
        self.page.wait_for_function(
            _HAS_PICTURE, arg=self.page.evaluate("trame.trigger('picture_due')")
        )
        self.page.evaluate(PAINTED)
