"""What needs each role now, soonest deadline first."""

from collections.abc import Callable, Iterator
from datetime import datetime

from django.db.models import Exists, OuterRef
from django.urls import reverse

from config.desk.home import deadlines, desk, planning, settling
from config.desk.home.items import MOST_OF_A_KIND, Item, most_pressing
from config.desk.home.money import Plans, with_costs
from outages.fleet.models import Resource
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role, User
from outages.platform.accounts.selectors import scs_for
from outages.platform.audit.selectors import entries_for
from outages.platform.checks import Check
from outages.platform.clock import DAY, market_date, time_text
from outages.platform.identities.selectors import waiting_identities
from outages.platform.jobs.models import Job
from outages.platform.notices.selectors import failing_mail
from outages.platform.units import count_text
from outages.platform.webhooks.models import Delivery, Webhook
from outages.requests.rules.editions import PRESENT, edition_at
from outages.tariff.parameters import timelines, values_on


def worklist(actor: Actor, now: datetime, plans: Plans | None = None) -> list[Item]:
    if actor.is_sc:
        items = with_costs(list(_for_sc(actor, now, plans)), actor, now)
    else:
        items = list(_BY_ROLE[actor.role](actor, now))
    return sorted(items, key=lambda item: (item.due_at is None, item.due_at or now))


def _for_sc(actor: Actor, now: datetime, plans: Plans | None) -> Iterator[Item]:
    yield from desk.for_sc(actor, now, plans)
    yield from deadlines.for_sc(actor, now)
    yield from settling.for_sc(actor, now)
    yield from planning.for_sc(actor, now)


def _for_coordinator(actor: Actor, now: datetime) -> Iterator[Item]:
    yield from desk.for_coordinator(actor, now)
    yield from planning.for_coordinator(actor, now)


def _for_auditor(actor: Actor, now: datetime) -> Iterator[Item]:
    for entry in entries_for(actor).filter(flagged=True, at__gte=now - 30 * DAY)[:MOST_OF_A_KIND]:
        flags = " ".join(each["message"] for each in entry.checks if Check(**each).flags)
        yield Item(
            f"{entry.record_text}: {entry.action_label.lower()} by {entry.actor}",
            f"{time_text(entry.at)}. {flags}",
            entry.get_absolute_url(),
            "Inspect",
        )


def _for_admin(actor: Actor, now: datetime) -> Iterator[Item]:
    if not Resource.objects.exists():
        detail = "Add them one by one, or upload a file of them."
        yield Item("Register the fleet's resources", detail, reverse("resource-new"), "Add")
    active = User.objects.filter(is_active=True)
    for role in (Role.COORDINATOR, Role.SETTLEMENT):
        if not active.filter(role=role).exists():
            url = f"{reverse('user-new')}?role={role}"
            yield Item(
                f"Nobody has the {role.label.lower()} role",
                "Its work cannot be done.",
                url,
                "Add user",
            )
    for identity in waiting_identities(actor)[:MOST_OF_A_KIND]:
        title = f"{identity} waits for approval"
        yield Item(title, identity.note, identity.get_absolute_url(), "Decide")
    unstaffed = scs_for(actor).exclude(Exists(active.filter(organisation=OuterRef("pk"))))
    for sc in unstaffed[:MOST_OF_A_KIND]:
        url = f"{reverse('user-new')}?role=sc&organisation={sc.pk}"
        yield Item(f"{sc.name} has no active user", "Nobody can file its outages.", url, "Add user")
    if (
        failing := failing_mail()
        .filter(created_at__gte=now - 7 * DAY)
        .select_related("user")
        .first()
    ):
        title = f"E-mail to {failing.user} is not getting through"
        yield Item(title, failing.mail_error, failing.user.get_absolute_url(), "Open")
    failed = Job.objects.filter(status="failed", touched_at__gte=now - 7 * DAY)
    for job in most_pressing(failed, "-touched_at"):
        yield Item(
            f"{job} failed: {job.kind_label.lower()}", job.error, job.get_absolute_url(), "Open"
        )
    stuck = Delivery.objects.filter(attempts__gte=3).exclude(status="delivered")
    for webhook in Webhook.objects.filter(is_active=True, pk__in=stuck.values("webhook")):
        title = f"{webhook} is not getting through"
        yield Item(title, webhook.url, webhook.get_absolute_url(), "Open")
    if timelines()["outage_edition"][-1].value != PRESENT.code:
        detail = f"This desk runs “{edition_at(now)}”. CAISO applies “{PRESENT}”."
        yield Item("CAISO's present rules are available", detail, reverse("editions"), "Compare")
    values = values_on(market_date(now))
    if assumed := [name for name in values.in_force if values.is_assumed(name)]:
        title = f"Check {count_text(len(assumed), 'assumed market value')}"
        detail = "They have not been checked against CAISO's manuals, and results say so."
        yield Item(title, detail, reverse("parameter-list"), "Review")


_BY_ROLE: dict[str, Callable[[Actor, datetime], Iterator[Item]]] = {
    Role.COORDINATOR: _for_coordinator,
    Role.SETTLEMENT: settling.for_staff,
    Role.AUDITOR: _for_auditor,
    Role.ADMIN: _for_admin,
    Role.REGULATOR: planning.for_regulator,
}
