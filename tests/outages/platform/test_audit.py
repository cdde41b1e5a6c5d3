import pytest
from django.db import IntegrityError, connection, transaction

from outages.platform.audit import trail
from outages.platform.audit.models import Entry
from outages.platform.audit.selectors import verify_chain
from outages.platform.errors import Conflict
from outages.requests.services import deny_outage
from tests.support.cast import NOW, pt
from tests.support.database import drop_audit_triggers, everything


@pytest.mark.parametrize(
    "tamper", [lambda rows: rows.update(reason="x"), lambda rows: rows.delete()]
)
def test_the_database_refuses_to_change_or_delete_an_entry(cast, tamper):
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        tamper(Entry.objects.filter(pk=2))


def test_the_database_refuses_to_replace_an_entry(cast):
    sql = {
        "sqlite": "REPLACE INTO audit_entry SELECT * FROM audit_entry",
        "postgresql": "INSERT INTO audit_entry SELECT * FROM audit_entry "
        "ON CONFLICT (id) DO UPDATE SET reason = 'x'",
    }
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        connection.cursor().execute(sql[connection.vendor])


@pytest.mark.parametrize(
    "change",
    [
        {"actor": "admin"},
        {"at": pt("2020-01-01")},
        {"after": {}},
        {"reason": "x"},
        {"flagged": True},
    ],
    ids=lambda change: next(iter(change)),
)
def test_an_entry_altered_behind_the_triggers_is_found(cast, change):
    assert verify_chain() == Entry.objects.first()
    drop_audit_triggers()
    Entry.objects.filter(pk=2).update(**change)
    with pytest.raises(Conflict, match="entry 2 was altered"):
        verify_chain()


def test_a_missing_entry_is_found(cast):
    drop_audit_triggers()
    Entry.objects.filter(pk=3).delete()
    assert "Audit entry 3 is missing." in cast.browser("auditor").get("/audit/verify/").text
    assert cast.api("auditor").get("/api/v1/audit-entries/verify/").status_code == 409


def test_an_inserted_entry_is_found(cast):
    drop_audit_triggers()
    for pk in Entry.objects.filter(pk__gte=3).values_list("pk", flat=True):
        Entry.objects.filter(pk=pk).update(id=pk + 1)
    Entry.objects.create(id=3, at=NOW, record_id=1, action="approved")
    with pytest.raises(Conflict, match="entry 3 was inserted"):
        verify_chain()


def test_a_kept_head_shows_a_trail_that_was_cut_short_or_rewritten(cast):
    browser = cast.browser("auditor")
    head = browser.get("/audit/verify/?export=head").text
    cast.request()
    assert "still holds the head" in browser.get("/audit/verify/", {"head": head}).text
    drop_audit_triggers()
    Entry.objects.filter(pk__gte=head.partition(":")[0]).delete()

    verify_chain()  # The chain alone cannot tell.
    assert "was cut short" in browser.get("/audit/verify/", {"head": head}).text
    cast.request("2024-07-20", "2024-07-21")
    with pytest.raises(Conflict, match="the trail was rewritten"):
        verify_chain(head)


def test_a_service_that_writes_with_no_entry_fails_its_test(cast, monkeypatch, unaudited_writes):
    outage = cast.request()
    monkeypatch.setattr(trail, "append", lambda entries: None)
    cast.accept(outage)
    assert "requests_outage" in unaudited_writes.pop()


def test_the_digest_of_stored_entries_never_changes():
    entry = Entry(id=1, at=NOW, actor="a", record_id=2, after={"b": "é", "a": 1}, reason="r")
    released = "f4ac776caf68010c5d03920709f158a84c9abf0dbbcb6efdf03c789fd1638173"
    assert entry.compute_digest("") == released


def test_a_change_whose_entry_cannot_be_written_does_not_happen(cast, monkeypatch):
    before = everything()
    monkeypatch.setattr(trail, "append", lambda entries: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        cast.file()
    assert everything() == before


@pytest.mark.parametrize(
    ("query", "actions"),
    [
        ("q=heatwave", ["denied"]),
        ("q=coordinator+denied", ["denied"]),
        ("q=borescope", ["denied", "filed"]),
        ("q=minimum_notice", ["filed"]),
        ("record_type=outage&first_day=2024-07-02", ["denied"]),
        ("record_type=outage&last_day=2024-07-01", ["filed"]),
        ("flagged=true", []),
    ],
)
def test_search(cast, query, actions):
    outage = cast.request(description="Borescope")
    deny_outage(actor=cast.coordinator, now=pt("2024-07-02"), outage=outage, reason="Heatwave due.")
    results = cast.api("auditor").get(f"/api/v1/audit-entries/?{query}").json()["results"]
    assert [each["action"] for each in results] == actions
