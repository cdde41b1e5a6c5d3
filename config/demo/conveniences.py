"""The demo's open uploads, saved filters, webhook, and a company sign-in that waits."""

from collections.abc import Sequence
from datetime import datetime

from django.conf import settings
from django.core.files.base import ContentFile
from django.db import transaction

from config.demo.accounts import sc_username
from config.demo.fleet import Unit
from config.environment import DEMO_WEBHOOK_HOST
from outages.platform.accounts.actors import Actor
from outages.platform.audit import trail
from outages.platform.clock import DAY, OPEN_END, market_date
from outages.platform.identities.models import Identity
from outages.platform.jobs import runner
from outages.platform.saved.services import save_filter
from outages.platform.uploads.services import start_upload
from outages.platform.web.exports import excel_response
from outages.platform.webhooks.services import create_webhook
from outages.requests.loaders import sheet
from outages.requests.models import IN_EFFECT, Kind
from outages.requests.selectors import outages_for

HEADER = (
    "RESOURCE ID,OUTAGE TYPE,NATURE OF WORK,CURTAILMENT START DATE TIME,"
    "CURTAILMENT END DATE TIME,CURTAILMENT MW,DESCRIPTION"
)


def write_conveniences(actors: dict[str, Actor], unit: Unit, now: datetime) -> None:
    sc = actors[sc_username(unit.sc)]
    days = (market_date(now) + ahead * DAY for ahead in (80, 110))
    rows = [
        f"{unit.code},PLANNED,PLANT_MAINTENANCE,{day:%m/%d/%Y} 7:00 AM,{day:%m/%d/%Y} 3:00 PM,"
        f"{unit.pmax_mw},Governor test."
        for day in days
    ]
    file = ContentFile("\n".join([HEADER, *rows]).encode(), "maintenance-schedule.csv")
    runner.run(start_upload(actor=sc, now=now, kind="outages", files=[file]).job_id)
    runner.run(start_upload(actor=sc, now=now, kind="outages", files=[_edited(sc, now)]).job_id)
    demand = ContentFile(_demand(now).encode(), "demand-with-its-own-headings.csv")
    sent = start_upload(actor=actors["settlement"], now=now, kind="net_load", files=[demand])
    runner.run(sent.job_id)
    for actor in (sc, actors["coordinator"]):
        save_filter(actor=actor, now=now, name="Out now", url="/outages/?status=out")
        save_filter(actor=actor, now=now, name="Forced", url="/outages/?kind=forced")
    asking = Identity(
        issuer="https://login.radesk.example",
        subject="00u1b2c3",
        name="Night-shift coordinator",
        email="night-shift@radesk.example",
        username="night-shift",
        note="The claim groups gives no role.",
        created_at=now,
    )
    with transaction.atomic():  # The demo has no provider to send it.
        trail.create(asking, actor=Actor.system("demo"), now=now)
    if DEMO_WEBHOOK_HOST in settings.WEBHOOK_HOSTS:
        create_webhook(
            actor=actors["admin"],
            now=now,
            url=f"https://{DEMO_WEBHOOK_HOST}/outages",
            record_types=["outage", "substitution"],
            is_active=False,  # There is no such host.
        )


def _demand(now: datetime) -> str:
    """Invented, and refused until its columns are matched."""
    day = market_date(now) - DAY
    rows = (f"{day:%Y/%m/%d} {hour}:00,{24_000 + 700 * min(hour, 36 - hour)}" for hour in range(24))
    return "\n".join(["Time,Current demand", *rows])


def _edited(sc: Actor, now: datetime) -> "ContentFile[bytes]":
    """An export of its forced outages. Each lasts two days more, and the first has a copy."""
    outages = outages_for(sc).filter(
        kind=Kind.FORCED, status__in=IN_EFFECT, load=None, end_at__gt=now, end_at__lt=OPEN_END
    )
    names = ("resource", "kind", "nature_of_work", "start", "end", "curtailment_mw")
    rows: list[Sequence[object]] = [[sheet.NUMBER, *(sheet.TITLES[name] for name in names)]]
    copies: list[Sequence[object]] = []
    for each in outages.order_by("pk"):
        what, end_at = (each.resource.code, "Forced", each.nature_label), each.end_at + 2 * DAY
        rows.append([each.pk, *what, each.start_at, end_at, each.curtailment_mw])
        copies.append([None, *what, end_at - DAY, end_at + DAY, 10, "", "Reduced for tests.", ""])
    edited = [*sheet.with_editing_columns(outages, rows), *copies[:1]]
    return ContentFile(excel_response("outages", edited).content, "outages.xlsx")
