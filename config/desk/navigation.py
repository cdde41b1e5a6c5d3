from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from config.desk.queue.items import waiting_count
from outages.platform.accounts.actors import OVERSEERS, STAFF, Actor
from outages.platform.accounts.models import Role
from outages.platform.notices.selectors import unread_notices
from outages.reviews.selectors import open_reviews

EVERYONE = (Role.SC, *STAFF)
"""But regulators, who have only their few routes."""
SECTIONS = (
    ("Home", "home", tuple(Role)),
    ("Queue", "queue", (Role.COORDINATOR, *OVERSEERS)),
    ("Inbox", "inbox", (Role.SC, Role.COORDINATOR, Role.SETTLEMENT, Role.REGULATOR)),
    ("Outages", "outage-list", EVERYONE),
    ("Fleet", "fleet", EVERYONE),
    ("Timeline", "timeline", EVERYONE),
    ("Reviews", "review-list", (Role.COORDINATOR, *OVERSEERS)),
    ("Substitutions", "substitution-list", EVERYONE),
    ("Plans", "showing-list", tuple(Role)),
    ("Backstop", "designation-list", EVERYONE),
    ("Charges", "charges", EVERYONE),
    ("Settlement", "run-list", EVERYONE),
    ("UCAP", "study-list", EVERYONE),
    ("Resources", "resource-list", EVERYONE),
    ("Ratings", "ratings", EVERYONE),
    ("Requirements", "requirement-list", (Role.COORDINATOR, *OVERSEERS)),
    ("Market values", "parameter-list", EVERYONE),
    ("Uploads", "upload-list", EVERYONE),
    ("Exceptional decisions", "exception-list", OVERSEERS),
    ("Audit trail", "entry-list", OVERSEERS),
    ("Users", "user-list", OVERSEERS),
    ("Organisations", "organisation-list", OVERSEERS),
    ("Jobs", "job-list", OVERSEERS),
    ("Webhooks", "webhook-list", OVERSEERS),
)
_GROUPS = (
    ("Your work", "house", ("home", "queue", "review-list", "inbox")),
    ("Outages and cover", "zap-off", ("outage-list", "substitution-list")),
    ("Capacity", "chart-area", ("fleet", "timeline", "resource-list", "ratings")),
    (
        "Planning",
        "calendar-range",
        ("showing-list", "requirement-list", "designation-list", "study-list"),
    ),
    ("Money", "circle-dollar-sign", ("charges", "run-list")),
    ("Audit", "shield-check", ("exception-list", "entry-list")),
    (
        "Data and set-up",
        "settings-2",
        (
            "upload-list",
            "parameter-list",
            "user-list",
            "organisation-list",
            "job-list",
            "webhook-list",
        ),
    ),
)
"""Each job's label, its icon, and its sections."""


@dataclass(frozen=True)
class Link:
    label: str
    url: str
    current: bool
    count: int


def _count(name: str, actor: Actor) -> int:
    """What waits behind a link, for the role that must act on it."""
    if name == "inbox":
        return unread_notices(actor).count()
    if name == "queue" and actor.has(Role.COORDINATOR):
        return waiting_count(actor)
    if name == "review-list" and actor.has(Role.COORDINATOR):
        return open_reviews(actor).count()
    return 0


@dataclass(frozen=True)
class _Group:
    label: str
    icon: str
    links: list[Link]

    @property
    def is_current(self) -> bool:
        return any(each.current for each in self.links)


def navigation(request: HttpRequest) -> dict[str, Any]:
    """Templates call these, so a fragment with no sidebar costs no queries."""
    actor: Actor | None = getattr(request, "actor", None)

    def by_name() -> dict[str, Link]:
        if not actor:
            return {}
        urls = {name: reverse(name) for _, name, roles in SECTIONS if actor.has(*roles)}
        above = (url for url in urls.values() if request.path.startswith(url) and url != "/")
        current = max(above, key=len, default=request.path)
        return {
            name: Link(label, urls[name], urls[name] == current, _count(name, actor))
            for label, name, _ in SECTIONS
            if name in urls
        }

    def groups() -> list[_Group]:
        links = by_name()
        found = (
            _Group(label, icon, [links[n] for n in names if n in links])
            for label, icon, names in _GROUPS
        )
        return [each for each in found if each.links]

    return {
        "navigation": lambda: list(by_name().values()),
        "navigation_groups": groups,
        "demo": settings.DEMO,
    }
