from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from config.queue.items import waiting_count
from outages.platform.accounts.actors import OVERSEERS, Actor
from outages.platform.accounts.models import Role
from outages.platform.notices.selectors import unread_notices
from outages.reviews.selectors import open_reviews

EVERYONE = tuple(Role)
SECTIONS = (
    ("Home", "home", EVERYONE),
    ("Queue", "queue", (Role.COORDINATOR, *OVERSEERS)),
    ("Inbox", "inbox", (Role.SC, Role.COORDINATOR, Role.SETTLEMENT)),
    ("Outages", "outage-list", EVERYONE),
    ("Timeline", "timeline", EVERYONE),
    ("Reviews", "review-list", (Role.COORDINATOR, *OVERSEERS)),
    ("Substitutions", "substitution-list", EVERYONE),
    ("Plans", "showing-list", EVERYONE),
    ("Backstop", "designation-list", EVERYONE),
    ("Settlement", "run-list", EVERYONE),
    ("UCAP", "study-list", EVERYONE),
    ("Resources", "resource-list", EVERYONE),
    ("Ratings", "ratings", EVERYONE),
    ("Requirements", "requirement-list", (Role.COORDINATOR, *OVERSEERS)),
    ("Market values", "parameter-list", EVERYONE),
    ("Uploads", "upload-list", EVERYONE),
    ("Audit trail", "entry-list", OVERSEERS),
    ("Users", "user-list", OVERSEERS),
    ("Organisations", "organisation-list", OVERSEERS),
    ("Jobs", "job-list", OVERSEERS),
    ("Webhooks", "webhook-list", OVERSEERS),
)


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


def navigation(request: HttpRequest) -> dict[str, Any]:
    actor: Actor | None = getattr(request, "actor", None)

    def links() -> list[Link]:
        """Templates call this, so a fragment with no sidebar costs no queries."""
        shown = []
        for label, name, roles in SECTIONS:
            if actor and actor.has(*roles):
                url = reverse(name)
                current = request.path == url if name == "home" else request.path.startswith(url)
                shown.append(Link(label, url, current, _count(name, actor)))
        return shown

    return {"navigation": links, "demo": settings.DEMO}
