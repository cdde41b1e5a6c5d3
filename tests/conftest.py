import gc
import importlib
import sys

import pytest
import time_machine
from django.core.cache import cache
from django.db import connection
from django.db.models import QuerySet
from hypothesis import settings

from config.launchers.cli import tune_process
from outages.platform.jobs import runner
from outages.requests.capacity import lost_by_fleet
from tests.support.auditing import PRODUCT, watching_writes
from tests.support.cast import NOW, Cast
from tests.support.copies import copied_cast
from tests.support.daily import switch
from tests.support.database import drop_audit_triggers

LONGEST = (
    "test_accessibility",
    "test_five_steps",
    "test_real_data",
    "test_serve",
    "test_two_questions",
)
QUICK = (
    "tests/cases/",
    "tests/config/test_docs.py",
    "tests/config/test_tariff_map.py",
    "tests/outages/requests/test_c",
    "tests/outages/requests/test_decide.py",
    "tests/outages/requests/test_edit",
    "tests/outages/requests/test_file.py",
    "tests/outages/requests/test_windows.py",
    "tests/outages/tariff/",
    "tests/releases/test_names.py",
    "tests/settlement/test_",
    "tests/substitution/test_decide.py",
    "tests/substitution/test_eligibility.py",
    "tests/substitution/test_file.py",
)
"""How the paths of the `quick` tests begin: the rules of filing, deciding and cover, and money."""
NOT_QUICK = ("test_conduct_capacity", "test_estimate", "test_properties", "test_quotes", "test_scp")

tune_process()
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail any test that would be skipped")
    parser.addoption("--steps", type=int, help="of the simulation, in hundreds")
    parser.addoption("--first-seed", type=int, default=0, help="of the simulation")


def pytest_itemcollected(item):
    if item.nodeid.startswith(QUICK) and item.path.stem not in NOT_QUICK:
        item.add_marker("quick")


def pytest_collection_finish():
    gc.freeze()  # Or each full collection would scan all the code that is imported by now.


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    """Parallel workers take the long tests first, so that none is left to end alone."""
    if hasattr(config, "workerinput"):
        items.sort(key=lambda e: (e.path.stem not in LONGEST, e.path.parent.name != "journeys"))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"--no-skips: {report.longrepr[2]}"
    return report


@pytest.fixture(autouse=True)
def clock():
    """Every test starts on Monday 1 July 2024, 09:00 PT, with the clock stopped."""
    with time_machine.travel(NOW, tick=False) as traveller:
        yield traveller


@pytest.fixture(autouse=True)
def delivered(monkeypatch):
    """The IDs of the jobs handed to the broker. Only the journeys use a real one."""
    ids = []
    monkeypatch.setattr(
        runner.current_app, "send_task", lambda name, args, **options: ids.extend(args)
    )
    return ids


@pytest.fixture(autouse=True)
def unaudited_writes(monkeypatch):
    """Fails any test in which the product writes a record with no audit entry beside it."""
    with watching_writes(monkeypatch) as found:
        yield found
    assert found == []


@pytest.fixture(autouse=True)
def _no_cut_without_an_order(monkeypatch):
    """Which rows the first few of an unordered query are is up to the database."""
    cut = QuerySet.__getitem__

    def checked(rows, which):
        if sys._getframe(1).f_code.co_filename.startswith(PRODUCT):
            assert rows.ordered, f"A query of {rows.model.__name__} is cut with no order."
        return cut(rows, which)

    monkeypatch.setattr(QuerySet, "__getitem__", checked)


@pytest.fixture(autouse=True)
def _fresh_rate_limits():
    cache.clear()


@pytest.fixture
def cast(db, tmp_path):
    return copied_cast(tmp_path)


@pytest.fixture
def committed_cast(flushable_audit, transactional_db, tmp_path):
    """For tests whose transactions really commit."""
    return Cast(tmp_path)


@pytest.fixture
def flushable_audit(monkeypatch):
    """Lets Django empty the guarded tables after a committing test, and puts the triggers back."""
    seals = [
        importlib.import_module(f"settlement.statements.migrations.{name}")
        for name in ("0003_issued_never_changes", "0007_issued_other_lines_never_change")
    ]
    triggers = importlib.import_module("outages.platform.audit.migrations.0002_append_only")
    flush = connection.ops.execute_sql_flush

    def flush_past_triggers(statements):
        drop_audit_triggers()
        vendor = connection.vendor
        remove, add = ([s for e in seals for s in getattr(e, n)[vendor]] for n in ("REMOVE", "ADD"))
        flush([*remove, *statements, *triggers.STATEMENTS[vendor], *add])

    monkeypatch.setattr(connection.ops, "execute_sql_flush", flush_past_triggers)


@pytest.fixture
def present(cast):
    """The cast, under the rules since July 2021."""
    switch(cast)
    return cast


@pytest.fixture(autouse=True)
def no_kept_outages():
    """With the clock stopped, two tests' loads can have one digest, and on PostgreSQL other IDs."""
    lost_by_fleet._kept.cache_clear()
