from datetime import datetime
from urllib.parse import parse_qsl, quote, unquote, urlencode

from django.db import transaction
from django.db.models import QuerySet
from django.urls import Resolver404, resolve

from outages.platform.accounts.actors import Actor
from outages.platform.audit import trail
from outages.platform.database import lock_name
from outages.platform.errors import NotFound, RuleBroken
from outages.platform.saved.models import SavedFilter

MOST_FILTERS = 100
PASSING = ("page", "export", "poll")


def filters_for(actor: Actor) -> QuerySet[SavedFilter]:
    return SavedFilter.objects.filter(user=actor.user)


def parts_of(url: str) -> tuple[str, str]:
    """The path and the lasting part of the query. Only a page of this site will do."""
    path, _, query = url.partition("?")
    try:
        is_page = not resolve(path := unquote(path)).route.startswith(("api/", "^api/"))
    except Resolver404:
        is_page = False
    if not is_page:
        message = "Give the address of a list, such as /outages/?status=out."
        raise RuleBroken.because("invalid", message, field="url")
    if not (kept := [pair for pair in parse_qsl(query) if pair[0] not in PASSING]):
        raise RuleBroken.because("invalid", "It has no filter or order to save.", field="url")
    return quote(path), urlencode(kept)


@transaction.atomic
def save_filter(*, actor: Actor, now: datetime, name: str, url: str) -> SavedFilter:
    """It replaces the one of that name on that list."""
    (path, query), own = parts_of(url), filters_for(actor)
    lock_name(f"filters of {actor.name}")
    if old := own.filter(path=path, name=name).first():
        return trail.update(old, {"query": query}, actor=actor, now=now)
    if own.count() >= MOST_FILTERS:
        raise RuleBroken.because("too_many", f"You have {MOST_FILTERS} filters. Remove one first.")
    new = SavedFilter(user=actor.user, name=name, path=path, query=query)
    return trail.create(new, actor=actor, now=now)


@transaction.atomic
def remove_filter(*, actor: Actor, now: datetime, saved: SavedFilter) -> None:
    if not filters_for(actor).filter(pk=saved.pk).delete()[0]:
        raise NotFound.because("not_found", "You have no such filter.")
    trail.record(saved, "removed", before=trail.snapshot(saved), actor=actor, now=now)
