import fcntl
import os
import shutil
from datetime import timedelta

import pytest
import time_machine

from tests.support.cast import NOW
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


@pytest.fixture(scope="session")
def built_demo(tmp_path_factory):
    """Building it takes longer than most journeys, so parallel workers share one too."""
    folder = tmp_path_factory.getbasetemp()
    home = (folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder) / "built"
    with home.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not home.exists():
            with time_machine.travel(NOW), Installation(folder / "building").serve("--demo"):
                pass
            (folder / "building").rename(home)
    return home


@pytest.fixture
def with_demo(built_demo, tmp_path):
    """An embedded installation whose demo was built a few minutes ago."""
    shutil.copytree(built_demo, tmp_path / "home")
    return Installation(tmp_path / "home", now=NOW + timedelta(minutes=5))


@pytest.fixture
def served_demo(with_demo):
    with with_demo.serve("--demo") as server:
        yield server


@pytest.fixture
def chromium():
    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if not path:
        pytest.skip("needs Chromium on PATH, or its path in CHROMIUM")
    playwright = pytest.importorskip("playwright.sync_api", reason="needs requirements-dev.txt")
    playwright.expect.set_options(timeout=60_000)
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path)
