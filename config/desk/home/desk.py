"""The work lists of SCs and of outage coordinators."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import Exists, OuterRef
from django.db.models.functions import Coalesce
from django.urls import reverse

from config.desk.home import covering
from config.desk.home.items import MOST_OF_A_KIND, Item, most_pressing
from config.desk.home.money import Plans
from config.desk.queue.items import CORRECTION, SUBSTITUTION, queue_items
from config.desk.queue.items import Item as QueueItem
from outages.platform.accounts.actors import Actor
from outages.platform.clock import DAY, date_text, period_text
from outages.platform.units import count_text, mw_text, usd_text
from outages.requests import selectors as outages
from outages.requests.capacity.ra_to_cover import has_duty
from outages.requests.capacity.raaim_treatment import with_later_sales
from outages.requests.judging import assessment
from outages.requests.models import (
    IN_EFFECT,
    WAITING,
    Kind,
    Link,
    Outage,
    Replacement,
    Status,
)
from outages.requests.rules.editions import edition_of
from outages.requests.rules.kinds import REPORT_KINDS
from outages.requests.services.announcements import summary
from outages.requirements.selectors import required_by_month
from outages.reviews.selectors import open_reviews, owed_explanations
from outages.tariff.months import Month
from substitution.judging.prices import cost_usd
from substitution.models import Status as Cover
from substitution.models import Substitution
from substitution.rules.periods import answer_by_at
from substitution.selectors import exposures, visible_substitutions


def for_sc(actor: Actor, now: datetime, plans: Plans | None = None) -> Iterator[Item]:
    yield from covering.for_sc(actor, now, plans or Plans(actor, now))
    for source in (_unanswered, _unexplained, _unreported, _unfinished, _refused, _unreplaced):
        yield from source(actor, now)


def _unanswered(actor: Actor, now: datetime) -> Iterator[Item]:
    """What another SC has asked of this one."""
    sc_id, live = actor.user and actor.user.organisation_id, (Cover.SUBMITTED, Cover.APPROVED)
    for cover in visible_substitutions(actor).filter(status__in=live, end_at__gt=now):
        url, asker = cover.get_absolute_url(), cover.sc.name
        for each in cover.substitutes.all():
            if each in cover.unconfirmed and each.unit.sc_id == sc_id:
                title = f"Confirm {mw_text(each.mw)} of {each.resource} as cover"
                detail = f"For {asker}, {period_text(cover.start_at, cover.end_at)}."
                span = cover.start_at, cover.end_at, each.mw
                earned_usd = cost_usd(each.offer.price_usd, [span]) if each.offer else None
                yield Item(title, detail, url, "Answer", *_needed(cover), earned_usd, "Earns")
            elif each.release_asked_sc and each.release_asked_sc_id != sc_id:
                title = f"{each.release_asked_sc.name} asks to release {each.resource}"
                yield Item(title, f"In {cover}.", url, "Answer", each.release_from_at, "Asked from")
    for named in outages.replacements_asked_of(actor):
        if named.awaits_confirmation and not named.declined_at and named.days.end_at > now:
            title = f"Confirm {mw_text(named.mw)} of {named.resource} as a replacement"
            detail = f"For {named.request.sc.name}, {period_text(*named.days)}."
            yield Item(
                title, detail, reverse("replacement-list"), "Answer", named.days.start_at, "Starts"
            )


def _needed(cover: Substitution) -> tuple[datetime, str]:
    due_at = answer_by_at(cover)
    return due_at, "Cover starts" if due_at == cover.start_at else "Needed by"


def _unreplaced(actor: Actor, now: datetime) -> Iterator[Item]:
    """RA that was sold after an outage's approval, which does not excuse it."""
    coming = outages.outages_for(actor).filter(status__in=IN_EFFECT, end_at__gt=now)
    resting = coming.exclude(generic_when_approved=None).filter(replacements=None)
    for outage, sold in with_later_sales(resting):
        names = edition_of(outage).cover.names_replacements
        verb = "Replace" if names else "Cover"
        if not (names or exposures([outage], now=now)):
            continue
        yield Item(
            f"{verb} {mw_text(sold.highest_mw)} of RA on {outage.resource}",
            f"It was sold after outage {outage.pk} was approved, so it is not excused.",
            reverse("outage-edit" if names else "cover-find", args=[outage.pk]),
            "Name it" if names else "Find cover",
            sold.times[0],
            "Counts from",
            outage=outage,
        )


def _unexplained(actor: Actor, now: datetime) -> Iterator[Item]:
    for each in owed_explanations(actor)[:MOST_OF_A_KIND]:
        yield Item(
            f"Explain the forced outage on {each.outage.resource}",
            summary(each.outage),
            reverse("outage-explain", args=[each.outage_id]),
            "Explain",
            each.due_at,
            "Due by" if each.status_at(now) == "due" else "Overdue since",
            outage=each.outage,
        )


def _unreported(actor: Actor, now: datetime) -> Iterator[Item]:
    def item(outage: Outage, what: str, due_at: datetime, means: str) -> Item:
        url = reverse("outage-times", args=[outage.pk])
        title = f"Report the {what} of {outage.resource}"
        return Item(title, summary(outage), url, "Report", due_at, means, outage=outage)

    for outage in most_pressing(outages.late_starts(actor, now=now), "start_at"):
        yield item(outage, "start", outage.start_at, "Was to start")
    out = outages.outages_for(actor).filter(status=Status.OUT, end_at__lt=now + DAY)
    for outage in most_pressing(out.exclude(kind__in=REPORT_KINDS), "end_at"):
        yield item(outage, "return", outage.end_at, "Due back")


def _last_moment(draft: Outage, now: datetime) -> tuple[datetime, str]:
    last_at = assessment.last_filing_at(draft, now=now)
    if last_at is None:
        return draft.start_at, "Starts"
    return last_at, "File by" if now <= last_at else "Was to be filed by"


def _unfinished(actor: Actor, now: datetime) -> Iterator[Item]:
    coming = outages.outages_for(actor).filter(end_at__gt=now)
    for draft in most_pressing(coming.filter(status=Status.DRAFT), "start_at"):
        title = f"The draft for {draft.resource} is not filed"
        yield Item(
            title,
            summary(draft),
            draft.get_absolute_url(),
            "Open",
            *_last_moment(draft, now),
            outage=draft,
        )
    unnamed = coming.exclude(Exists(Replacement.objects.filter(outage=OuterRef("pk"))))
    waiting = unnamed.filter(kind=Kind.WITH_REPLACEMENT, status__in=WAITING)
    conditional = unnamed.filter(condition_due_at__isnull=False, status__in=IN_EFFECT).exclude(
        has_duty()
    )
    for outage in most_pressing(waiting | conditional, Coalesce("condition_due_at", "start_at")):
        yield Item(
            f"Name a replacement for {outage.resource}",
            summary(outage),
            reverse("outage-edit", args=[outage.pk]),
            "Name it",
            outage.condition_due_at or outage.start_at,
            "Needed before",
            outage=outage,
        )


def _refused(actor: Actor, now: datetime) -> Iterator[Item]:
    refiled = Outage.objects.filter(follows=OuterRef("pk"), link=Link.REFILING)
    refused = outages.outages_for(actor).filter(
        ~Exists(refiled), end_at__gt=now, status__in=(Status.DENIED, Status.LAPSED)
    )
    for outage in most_pressing(refused, "start_at"):
        yield Item(
            f"Maintenance on {outage.resource} is {outage.status}",
            outage.reason or "The resource must stay available. You can file for other dates.",
            outage.get_absolute_url(),
            "Open",
            outage.start_at,
            "Was to start",
        )


def _to_decide(waiting: QueueItem) -> Item:
    what = {
        "outage": "of maintenance on",
        "change": "more on",
        SUBSTITUTION: "of cover for",
        CORRECTION: "off the past of",
    }
    record, resource, opens_date = waiting.record, waiting.resource, waiting.opens_date
    taken_up = "" if record.status == Status.SUBMITTED else f" It is {record.status_text}."
    early = f" Approval opens on {date_text(opens_date)}." if opens_date else ""
    stake = "" if waiting.stake_usd is None else f" {usd_text(waiting.stake_usd)} is at stake."
    return Item(
        f"{mw_text(waiting.mw)} {what[waiting.type]} {resource}" if waiting.mw else str(record),
        f"{waiting.kind_label}, from {resource.sc.name}.{taken_up}{early}{stake}",
        record.get_absolute_url(),
        "Review",
        waiting.decide_by_at,
        _needed(record)[1] if isinstance(record, Substitution) else "Decide by",
    )


def for_coordinator(actor: Actor, now: datetime) -> Iterator[Item]:
    for each in queue_items(actor, now=now, sort="deadline")[: 2 * MOST_OF_A_KIND]:
        if not (each.awaits_confirmation or each.lacks_substitutes):
            yield _to_decide(each)
    if count := outages.unsettled_matches(actor).count():
        title = f"Settle {count_text(count, 'difference')} from CAISO's report"
        url = f"{reverse('match-list')}?status=differs"
        yield Item(title, "Until then, the filed figures stand.", url, "Settle")
    if count := open_reviews(actor).count():
        title = f"Review {count_text(count, 'flagged forced outage')}"
        url = f"{reverse('review-list')}?status=open"
        yield Item(title, "A flag prompts a review, and is never a finding.", url, "Review")
    this_month = Month.of(now)
    on_file = required_by_month(this_month.first_date, (this_month + 1).last_date)
    for month in this_month.through(this_month + 1):
        if month not in on_file:
            yield Item(
                f"Enter the RA requirement for {month.label}",
                "Without it, RA Desk cannot tell whether a request leaves enough RA.",
                f"{reverse('requirement-new')}?month={month}",
                "Enter",
            )
