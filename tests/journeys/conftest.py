import os
import shutil

import pytest

from tests.support.processes import Installation, services

BROWSERS = ("chromium", "chromium-browser", "google-chrome")


@pytest.fixture
def embedded(tmp_path):
    return Installation(tmp_path / "home")


@pytest.fixture(params=["embedded", "postgresql-redis"])
def installation(request, tmp_path):
    if request.param == "embedded":
        yield Installation(tmp_path / "home")
    else:
        with services() as variables:
            yield Installation(tmp_path / "home", **variables)


@pytest.fixture
def chromium():
    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if not path:
        pytest.skip("needs Chromium on PATH, or its path in CHROMIUM")
    playwright = pytest.importorskip("playwright.sync_api", reason="needs requirements-dev.txt")
    playwright.expect.set_options(timeout=60_000)
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path)
