from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from outages.platform.accounts.actors import OVERSEERS, Actor
from outages.platform.accounts.models import Role
from outages.requests.selectors import waiting_outages
from substitution.selectors import waiting_substitutions

EVERYONE = tuple(Role)
SECTIONS = (
    ("Home", "home", EVERYONE),
    ("Queue", "queue", (Role.COORDINATOR, *OVERSEERS)),
    ("Outages", "outage-list", EVERYONE),
    ("Substitutions", "substitution-list", EVERYONE),
    ("Settlement", "run-list", EVERYONE),
    ("Resources", "resource-list", EVERYONE),
    ("Market values", "parameter-list", EVERYONE),
    ("Audit trail", "entry-list", OVERSEERS),
    ("Users", "user-list", OVERSEERS),
    ("Organisations", "organisation-list", OVERSEERS),
)


@dataclass(frozen=True)
class Link:
    label: str
    url: str
    current: bool
    count: int


def navigation(request: HttpRequest) -> dict[str, Any]:
    actor: Actor | None = getattr(request, "actor", None)

    def links() -> list[Link]:
        """Templates call this, so a fragment with no sidebar costs no queries."""
        shown = []
        for label, name, roles in SECTIONS:
            if actor and actor.has(*roles):
                url = reverse(name)
                current = request.path == url if name == "home" else request.path.startswith(url)
                counted = name == "queue" and actor.has(Role.COORDINATOR)
                count = (
                    waiting_outages(actor).count() + waiting_substitutions(actor).count()
                    if counted
                    else 0
                )
                shown.append(Link(label, url, current, count))
        return shown

    return {"navigation": links, "demo": settings.DEMO}
