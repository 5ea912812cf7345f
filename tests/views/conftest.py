import pytest

from tests.support.browser import chromium, find_chromium


@pytest.fixture(scope="module")
def browser():
    if not find_chromium():
        pytest.skip("chromium is not installed (or set CHROMIUM to its path)")
    # Compositing on an emulated GPU would spend a core on every progress bar.
    with chromium("--disable-gpu-compositing", "--disable-gpu-rasterization") as running:
        yield running
