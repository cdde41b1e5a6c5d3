"""The page that compares the editions of the outage rules, and switches between them."""

from typing import Any

from django.http import HttpResponse
from django.template.loader import render_to_string

from config.desk.editions.effects import effects_of
from config.desk.editions.forms import SwitchForm
from outages.platform.accounts.models import Role
from outages.platform.clock import market_date
from outages.platform.web.forms import form_page, posted
from outages.platform.web.middleware import PageRequest
from outages.requests.models import DailyAssessment, Kind
from outages.requests.rules.editions import EDITIONS, PRESENT, Edition, edition_at
from outages.tariff.parameters import Values, timelines, values_on
from outages.tariff.services import add_value


def _column(edition: Edition, values: Values) -> dict[str, Any]:
    plans = edition.plans
    return {
        "edition": edition,
        "kinds": ", ".join(Kind(kind).label for kind in edition.kinds),
        "notice_days": values.whole(plans.notice_days),
        "correction_days": values.whole(plans.correction_days),
    }


def editions(request: PageRequest) -> HttpResponse:
    actor, now, today = request.actor, request.now, market_date(request.now)
    if request.method == "POST":
        actor.require(Role.ADMIN)

    def effects(data: dict[str, Any]) -> list[str]:
        edition, day = EDITIONS[data["edition"]], data["effective_date"]
        found = effects_of(actor=actor, now=now, edition=edition, effective_date=day)
        return [render_to_string("config/edition_effects.html", {"effects": found})]

    def switch(data: dict[str, Any]) -> str:
        edition = EDITIONS[data["edition"]]
        add_value(
            actor=actor,
            now=now,
            name="outage_edition",
            effective_date=data["effective_date"],
            value=edition.code,
            standing=edition.standing,
            source=edition.source,
        )
        return request.path

    return form_page(
        request,
        SwitchForm(posted(request), initial={"edition": PRESENT.code, "effective_date": today}),
        switch,
        effects=effects,
        done="The switch is on record. Each request keeps the edition that received it.",
        template="config/editions.html",
        columns=[_column(each, values_on(today)) for each in EDITIONS.values()],
        current=edition_at(today),
        timeline=timelines()["outage_edition"][::-1],
        last_run=DailyAssessment.objects.order_by("due_at").last(),
    )
