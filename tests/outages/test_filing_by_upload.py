"""An SC's upload is a filing: deadlines and ownership apply."""

from datetime import timedelta

import pytest
from django.utils import timezone

from outages.plans.models import Plan
from outages.platform.uploads.services import confirm_upload
from outages.requests.models import Outage
from substitution.models import Substitution
from tests.support.cast import NOW, PLAN_HEADER, REPORT_HEADER, segments
from tests.support.uploads import confirm, counts, errors, send, worked

FORCED = "7,A,FORCED,PLANT_TROUBLE,7/1/2024 8:30 AM,7/3/2024,60"
COVER_HEADER = "outage_mrid,substitute_id,start,end,product,mw\n"


def outages(cast, *rows, extra=""):
    return send(cast.owner, "outages", "\n".join([REPORT_HEADER + extra, *rows]))


def test_rows_become_filed_outages_of_the_kind_that_is_open(cast):
    upload = outages(
        cast,
        FORCED,
        "7,A,FORCED,PLANT_TROUBLE,7/2/2024,,40",
        ",C,PLANNED,PLANT_MAINTENANCE,2024-07-15,2024-07-17,100",
    )
    assert (counts(upload), Outage.objects.count()) == ([2, 0, 0], 0)

    confirm(cast.owner, upload)

    forced, planned = Outage.objects.order_by("pk")
    assert segments(forced) == [("07-01 08:30", "07-02 00:00", 60), ("07-02 00:00", None, 40)]
    assert (forced.status, forced.filed_by, forced.load) == ("out", cast.owner.user, None)
    assert (planned.kind, planned.status) == ("planned_maintenance", "submitted")


def test_a_missed_deadline_or_a_rivals_resource_refuses_the_whole_file(cast):
    upload = outages(
        cast,
        f"{FORCED},",
        "8,C,PLANNED,PLANT_MAINTENANCE,2024-07-04,2024-07-05,100,without_replacement",
        "9,RIVAL_B,FORCED,PLANT_TROUBLE,2024-07-04,2024-07-05,1,",
        "9,RIVAL_C,FORCED,PLANT_TROUBLE,2024-07-04,2024-07-05,1,",
        extra=",KIND",
    )

    late, rivals, unknown, _ = errors(upload)
    assert "row 3, column CURTAILMENT START DATE TIME: Needs 8 days' notice" in late
    assert upload.errors[0]["rule"] == "9.3.1.3.3.2(b)"
    assert unknown.partition(":")[2] == rivals.partition(":")[2].replace("RIVAL_B", "RIVAL_C")
    assert not Outage.objects.exists()


def test_it_is_received_when_confirmed_however_long_the_worker_takes(cast, clock):
    upload = outages(cast, FORCED)
    clock.shift(timedelta(minutes=20))
    upload = confirm_upload(actor=cast.owner, now=timezone.now(), upload=upload)
    clock.shift(timedelta(hours=3))
    worked(upload)

    outage = Outage.objects.get()
    assert (outage.received_at, outage.reported_late) == (NOW + timedelta(minutes=20), False)


def test_a_window_that_closes_after_the_preview_refuses_it(cast, clock):
    row = "8,C,PLANNED,PLANT_MAINTENANCE,2024-07-09,2024-07-10,100,without_replacement"
    upload = outages(cast, row, extra=",KIND")
    clock.shift(timedelta(hours=16))
    assert (upload.status, confirm(cast.owner, upload).status) == ("previewed", "refused")


def test_sending_it_again_files_nothing_twice(cast):
    confirm(cast.owner, outages(cast, FORCED))
    assert counts(outages(cast, FORCED)) == [0, 0, 1]


def test_a_restated_row_offers_to_update_the_outage_on_file(cast):
    confirm(cast.owner, outages(cast, FORCED))
    restated = outages(cast, FORCED.replace(",60", ",70"))
    assert counts(restated) == [0, 1, 0]
    assert "is already on file: 60 MW" in restated.outcome["examples"][0]
    assert Outage.objects.get().curtailment_mw == 60
    confirm(cast.owner, restated)
    assert Outage.objects.get().curtailment_mw == 70


def test_substitutions_await_approval(cast):
    own, rivals = cast.file(), cast.file(on="RIVAL_B")

    def cover(outage, mw):
        row = f"{outage.pk},C,2024-07-10,2024-07-13,generic,{mw}"
        return send(cast.owner, "substitutions", COVER_HEADER + row)

    assert "You have no outage with the MRID or number" in errors(cover(rivals, 50))[0]
    assert cover(own, 101).status == "refused"
    confirm(cast.owner, cover(own, 50))
    assert (Substitution.objects.get().status, counts(cover(own, 50))) == ("submitted", [0, 0, 1])


@pytest.mark.parametrize("automatic", ["on", "off"])
def test_the_savings_of_rows_of_cover_add_up_to_the_charge(cast, automatic):
    cast.set_value("automatic_approval", automatic)
    outage = cast.file()
    rows = [f"{outage.pk},{unit},2024-07-08,2024-07-13,generic,50" for unit in "CD"]
    charge_usd = cast.settle().lines.get(resource__code="A").charge_usd
    outcome = send(cast.owner, "substitutions", COVER_HEADER + "\n".join(rows)).outcome
    assert [each["cost_usd"] for each in outcome["lines"]] == ["-47292.96", "-28575.95"]
    assert outcome["cost_usd"] == f"-{charge_usd}"


def test_a_row_of_cover_that_was_widened_is_not_filed_twice(present):
    row = f"{present.file().pk},C,2024-07-10 07:00,2024-07-11 16:00,generic,50"
    confirm(present.owner, send(present.owner, "substitutions", COVER_HEADER + row))
    assert Substitution.objects.get().is_widened
    assert counts(send(present.owner, "substitutions", COVER_HEADER + row)) == [0, 0, 1]


def test_plans_are_filed_for_each_month_that_the_rows_reach(cast):
    content = PLAN_HEADER + "A,2024-09-01,2024-10-31,80,0,LSE1"
    assert "You file for no LSE with this ID" in errors(send(cast.owner, "ra_plans", content))[0]
    cast.load("lse_scs", "lse,sc\nLSE1,OWN")

    for kind in ("supply_plans", "ra_plans"):
        assert counts(confirm(cast.owner, send(cast.owner, kind, content))) == [2, 0, 0]
        assert counts(send(cast.owner, kind, content)) == [0, 0, 2]

    assert [each.status for each in Plan.objects.all()] == ["accepted"] * 4
    oversold = send(cast.owner, "supply_plans", content.replace(",80,", ",180,"))
    assert "OWN, September 2024: " in errors(oversold)[0]
    assert "that you can name" in errors(send(cast.outsider, "supply_plans", content))[0]


def test_a_row_that_only_adds_an_mrid_records_it(cast):
    outage = cast.file("2024-07-01 08:30", "2024-07-03", mw=60)
    assert counts(confirm(cast.owner, outages(cast, FORCED))) == [0, 1, 0]
    assert Outage.objects.get(pk=outage.pk).stated_mrid == "7"
