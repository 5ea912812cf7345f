import pytest

from tests.support.browser import chromium, find_chromium


@pytest.fixture(scope="module")
def browser():
    if not find_chromium():
        pytest.skip("chromium is not installed (or set CHROMIUM to its path)")
    with chromium() as running:
        yield running
