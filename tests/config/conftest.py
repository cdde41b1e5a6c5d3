import pytest
from django.core.files.base import ContentFile

from outages.discussion.services import attach
from outages.fleet.services import grant_exemption
from outages.platform.accounts.models import Token
from outages.platform.jobs.models import Job
from outages.platform.saved.services import save_filter
from outages.platform.webhooks.services import create_webhook
from outages.registers.register import registers
from settlement.disputes.services import file_dispute
from tests.config.rows import OPERATORS_AMOUNTS, plan_and_procure
from tests.settlement.test_acquired import swear
from tests.support.cast import NOW, REPORT_HEADER, pt
from tests.support.identities import vouch
from tests.support.settling import bid, issue
from tests.support.uploads import send


def of_time(cast):
    """A correction, a match, and a unit of the owner's that a rival names as a replacement."""
    past = cast.file("2024-06-20", "2024-06-21", on="C")
    cast.report("77,C,FORCED,PLANT_TROUBLE,2024-06-20,2024-06-22,100")
    rivals = {"on": "RIVAL_B", "mw": 5, "kind": "with_replacement", "replacements": {"C": 5}}
    return {
        "correction": cast.edit(past, mw=50).corrections.get().pk,
        "match": past.matches.get().pk,
        "replacement": cast.request("2024-08-05", "2024-08-06", **rivals).replacements.get().pk,
    }


@pytest.fixture
def records(cast, settings):
    """One of each kind, for the routes that name one. All are the owner's."""
    settings.WEBHOOK_HOSTS = ["receiver.invalid"]
    planning = plan_and_procure(cast)
    bid(cast, "DA", 0, days=["2024-07-01"])
    forced, run = cast.file(discovered_at=pt("2024-06-30")), issue(cast, cast.settle())
    line, claim = run.lines.get(resource__code="A"), swear(cast)
    cast.load("operator_amounts", OPERATORS_AMOUNTS)
    approved = cast.accept(cast.request("2024-07-20", "2024-07-21"))
    attachment = attach(actor=cast.owner, now=NOW, outage=forced, file=ContentFile(b"x", "x.txt"))
    log = ContentFile(b"x", "log.txt")
    dispute = file_dispute(actor=cast.owner, now=NOW, line=line, grounds="Why.", file=log)
    cast.api("owner")
    day, resource = NOW.date(), cast.resource("A")
    exemption = grant_exemption(
        actor=cast.admin, now=NOW, resource=resource, ground="qf", start_date=day, end_date=day
    )
    return {
        **of_time(cast),
        **{each.kind: each.model.objects.get().pk for each in registers()},
        **planning,
        "backstop_line": run.backstoplines.get(lse=None).pk,
        "other_line": run.otherlines.get().pk,
        "offer": cast.offer("D", 5, by=cast.owner).pk,
        "pair": cast.prequalify("A", "C", approve=False).pk,
        "asked_of_owner": cast.cover(cast.file(on="RIVAL_B"), by=cast.outsider, D=5).pk,
        "forced": forced.pk,
        "request": cast.request().pk,
        "substitution": cast.cover(forced).pk,
        "run": run.pk,
        "line": line.pk,
        "missed": run.missedoffers.get().pk,
        "dispute": dispute.pk,
        "evidence": dispute.attachments.get().pk,
        "claim": claim.pk,
        "affidavit": claim.affidavits.get().pk,
        "resource": resource.pk,
        "code": "A",
        "exemption": exemption.pk,
        "sc": resource.sc_id,
        "user": cast.colleague.user.pk,
        "token": Token.objects.get().pk,
        "entry": 1,
        "change": cast.change(approved, end="2024-07-22").pk,
        "attachment": attachment.pk,
        "explanation": forced.explanation.pk,
        "review": forced.review.pk,
        "requirement": cast.require("2024-07", 100).pk,
        "notice": cast.owner.user.notices.first().pk,
        "audited": ("outage", forced.pk),
        "identity": vouch(settings).pk,
        "job": Job.objects.earliest("pk").pk,
        "kind": "outages",
        "upload": send(cast.owner, "outages", REPORT_HEADER).pk,
        "filter": save_filter(actor=cast.owner, now=NOW, name="Out", url="/outages/?status=out").pk,
        "webhook": create_webhook(actor=cast.admin, now=NOW, url="https://receiver.invalid/").pk,
        "parameter": "soft_offer_cap",
    }
