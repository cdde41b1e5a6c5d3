"""A record as it stood, and a decision's whole file."""

import hashlib
import io
import json
import zipfile
from datetime import datetime, timedelta

from django.core.files.base import ContentFile

from outages.discussion.services import add_comment, attach
from outages.platform.audit import trail
from outages.platform.audit.models import Entry
from outages.platform.audit.past import as_it_stood, audited_models
from tests.support.cast import NOW, pt


def stood(cast, record, at):
    asked = {"record_type": record._meta.model_name, "record_id": record.pk, "at": at}
    return cast.api("auditor").get("/api/v1/audit-entries/past/", asked).json()


def test_an_outage_before_and_after_each_step(cast):
    outage = cast.accept(cast.request(), now=pt("2024-07-02"))
    cast.accept(cast.change(outage, end="2024-07-18", now=pt("2024-07-03")), now=pt("2024-07-04"))

    states = [stood(cast, outage, f"2024-07-0{day}T12:00")["state"] for day in (1, 3, 4)]

    assert [(each["status"], each["end_at"][:10]) for each in states] == [
        ("submitted", "2024-07-17"),
        ("approved", "2024-07-17"),
        ("approved", "2024-07-18"),
    ]
    assert not stood(cast, outage, "2024-07-01T08:59")["existed"]
    page = cast.browser("auditor").get(f"/audit/outage/{outage.pk}/?at=2024-07-01T12:00")
    assert page.context["past"].state == states[0]


def test_a_loaded_outage_before_it_was_restated(cast, clock):
    cast.report("1,A,FORCED,PLANT_TROUBLE,2024-06-01,2024-06-02,10")
    clock.shift(timedelta(days=1))
    cast.report("1,A,FORCED,PLANT_TROUBLE,2024-06-01,2024-06-02,30")
    outage = cast.resource("A").outages.get()

    before, after = (stood(cast, outage, f"2024-07-0{day}T12:00")["state"] for day in (1, 2))

    assert (before["curtailment_mw"], before["segments"][0][-5:]) == ("10", "10 MW")
    assert (after["curtailment_mw"], after["segments"][0][-5:]) == ("30", "30 MW")


def test_for_every_kind_of_record_the_trail_leads_to_its_present_state(cast, records):
    assert set(Entry.objects.values_list("record_type", flat=True)) <= set(audited_models())
    wrong = []
    for name, model in audited_models().items():
        for record in model.objects.all():
            if Entry.objects.filter(record_type=name, record_id=record.pk).exists():
                told = as_it_stood(cast.auditor, name, record.pk, NOW + timedelta(days=999)).state
                now = trail.snapshot(record)
                wrong += [
                    (name, key, told[key], now[key])
                    for key in now
                    if str(told.get(key, now[key])) != str(now[key])
                ]
    assert wrong == []


def test_a_decisions_file_has_all_that_is_bound_up_with_it_and_can_be_verified(cast):
    outage, other = cast.file(), cast.file(on="RIVAL_B")
    add_comment(actor=cast.owner, now=NOW, outage=outage, text="<b>Parts</b> are ordered.")
    attach(actor=cast.owner, now=NOW, outage=outage, file=ContentFile(b"scan", "report.pdf"))
    substitution = cast.approve(cast.cover(outage))

    answer = cast.browser("auditor").get(f"/audit/substitution/{substitution.pk}/file/")

    archive = zipfile.ZipFile(io.BytesIO(answer.content))
    sums = dict(line.split()[::-1] for line in archive.read("SHA256SUMS").decode().splitlines())
    assert sums == {name: hashlib.sha256(archive.read(name)).hexdigest() for name in sums}
    assert [archive.read(name) for name in sums if "/" in name] == [b"scan"]
    summary = archive.read("summary.html").decode()
    assert "&lt;b&gt;Parts" in summary
    assert str(other) not in summary
    entries = json.loads(archive.read("entries.json"))["entries"]
    assert {("outage", "filed"), ("substitution", "approved")} <= {
        (each["record_type"], each["action"]) for each in entries
    }
    for each in entries:
        before, at = each.pop("previous_digest"), datetime.fromisoformat(each.pop("at"))
        assert Entry(at=at, **each).compute_digest(before) == each["digest"]
