import fcntl
import os
import shutil
from datetime import timedelta
from urllib.parse import urlsplit

import pytest
import time_machine

from config.environment import DEMO_SCHEMA
from tests.support.cast import NOW
from tests.support.processes import Installation, services

BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
"""The shell draws pages with the same engine, and has no browser's interface to draw as well."""


def built_once(tmp_path_factory, name, build):
    """A home that takes longer to build than most journeys, so parallel workers share it too."""
    folder = tmp_path_factory.getbasetemp()
    home = (folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder) / name
    with home.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not home.exists():
            with time_machine.travel(NOW):
                build(Installation(folder / f"building-{name}"))
            (folder / f"building-{name}").rename(home)
    return home


@pytest.fixture(scope="session")
def migrated_home(tmp_path_factory):
    return built_once(tmp_path_factory, "migrated", lambda new: new.run("migrate"))


@pytest.fixture(scope="session")
def migrated_database(tmp_path_factory):
    """Its name, as a template for others."""
    with services() as variables:
        with time_machine.travel(NOW):
            Installation(tmp_path_factory.mktemp("template"), **variables).run("migrate")
        yield urlsplit(variables["DATABASE_URL"]).path[1:]


@pytest.fixture(scope="session")
def built_demo(migrated_home, tmp_path_factory):
    def build(new):
        shutil.copytree(migrated_home, new.home / "demo")
        with new.serve("--demo"):
            pass

    return built_once(tmp_path_factory, "demo", build)


@pytest.fixture
def blank(tmp_path):
    """With no database yet."""
    return Installation(tmp_path / "home")


@pytest.fixture
def embedded(migrated_home, tmp_path):
    return Installation(shutil.copytree(migrated_home, tmp_path / "embedded"))


@pytest.fixture
def on_services(migrated_database, tmp_path):
    with services(template=migrated_database) as variables:
        yield Installation(tmp_path / "on-services", **variables)


@pytest.fixture(params=["embedded", "on_services"])
def installation(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def with_demo(built_demo, tmp_path):
    """An embedded installation whose demo was built a few minutes ago."""
    shutil.copytree(built_demo, tmp_path / "home")
    return Installation(tmp_path / "home", now=NOW + timedelta(minutes=5))


@pytest.fixture
def with_demo_on_services(with_demo, on_services, tmp_path):
    """The same demo, moved to PostgreSQL by a backup, which is quicker than a build."""
    with_demo.run("backup", backup := tmp_path / "demo.zip", RADESK_DEMO="1")
    on_services.run("restore", backup)
    on_services.sql(f"ALTER SCHEMA public RENAME TO {DEMO_SCHEMA}")
    on_services.environment["TEST_CLOCK_SHIFT"] = with_demo.environment["TEST_CLOCK_SHIFT"]
    return on_services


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
        yield driver.chromium.launch(executable_path=path, args=["--disable-gpu"])
