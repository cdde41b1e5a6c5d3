"""Each planned outage's next deadline, for its SC's work list."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import Exists, F, OuterRef, Q
from django.urls import reverse

from config.desk.home.items import Item, most_pressing
from outages.platform.accounts.actors import Actor
from outages.platform.units import mw_text
from outages.requests import selectors as outages
from outages.requests.capacity.ra_to_cover import has_duty
from outages.requests.judging import duties
from outages.requests.models import Duty
from outages.requests.services.announcements import summary
from substitution.models import Status as Cover


def for_sc(actor: Actor, now: datetime) -> Iterator[Item]:
    due = Duty.objects.filter(outage=OuterRef("pk"), status=Duty.Status.OPEN)
    lacks = Q(condition_due_at__isnull=False) | Exists(due.filter(mw=None))
    own = outages.outages_for(actor).filter(has_duty(), Exists(due), lacks)
    for outage in most_pressing(own, F("condition_due_at").asc(nulls_first=True)):
        for each in duties.deadlines_of(duties.owed_by(outage), outage.duties.all())[:1]:
            title, action = f"Find {mw_text(each.short_mw)} of substitutes for", "Find cover"
            url = reverse("cover-find", args=[outage.pk])
            if each.duty.is_statement:
                title, action = "Say how much falls on the RA of", "Say it"
                url = reverse("outage-edit", args=[outage.pk])
            elif outage.substitutions.filter(status=Cover.SUBMITTED).exists():
                title, action = f"{mw_text(each.short_mw)} is not yet approved as cover for", "Open"
                url = outage.get_absolute_url()
            detail = f"{summary(outage)} {each.warning(outage.start_at)}"
            yield Item(
                f"{title} {outage.resource}",
                detail,
                url,
                action,
                each.duty.due_at,
                "Due by",
                outage=outage,
            )
