"""Short ways to act under the rules since July 2021."""

from outages.requests.judging.duty_standing import standing_of
from outages.requests.services import follow_clock
from outages.requests.services.reminders import send_reminders
from substitution.services import assess_planned_outages
from tests.support.cast import NOW, fresh, pt, short


def switch(cast, edition="2021", first_day="2021-01-01"):
    """A has also sold all it has from September 2024 to the end of 2025."""
    cast.set_value("outage_edition", edition, first_day)
    cast.plans("A,2024-09-01,2025-12-31,100,0,LSE1")


def planned(cast, start="2024-07-15 07:00", end="2024-07-17 16:00", at=None, **details):
    return cast.request(start, end, kind="planned", now=pt(at) if at else NOW, **details)


def covered(cast, outage, start="2024-07-15", end="2024-07-18", at=None, **details):
    now = pt(at) if at else NOW
    return cast.approve(cast.cover(fresh(outage), start, end, now=now, **details), now)


def tick(at):
    """What the scheduler does each minute."""
    for task in (assess_planned_outages, follow_clock, send_reminders):
        task(now=pt(at))


def status_at(outage, at):
    tick(at)
    return fresh(outage).status


def due(outage):
    due_at = fresh(outage).condition_due_at
    return due_at and short(due_at)


def duties(outage):
    return [
        (short(each.duty.due_at), each.mw, each.duty.status)
        for each in standing_of(fresh(outage)).deadlines
    ]


def by_day(outage):
    """Day of the month -> (duty, covered, short)."""
    days = standing_of(fresh(outage)).days
    return {each.first_date.day: (each.duty_mw, each.covered_mw, each.short_mw) for each in days}
