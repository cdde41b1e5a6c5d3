import hashlib
from collections.abc import Collection, Iterator

from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone

from outages.platform.accounts.actors import OVERSEERS, Actor
from outages.platform.accounts.models import (
    EMPLOYERS,
    Organisation,
    OrganisationKind,
    Scope,
    Token,
    User,
)


def users_for(actor: Actor) -> QuerySet[User]:
    actor.require(*OVERSEERS)
    return User.objects.select_related("organisation")


def organisations_for(actor: Actor) -> QuerySet[Organisation]:
    return actor.restrict(Organisation.objects.all(), "pk")


def all_scs() -> QuerySet[Organisation]:
    return Organisation.objects.filter(kind=OrganisationKind.SC)


def all_lses() -> QuerySet[Organisation]:
    return Organisation.objects.filter(kind=OrganisationKind.LSE)


def all_employers() -> QuerySet[Organisation]:
    """Those that can have users."""
    return Organisation.objects.filter(kind__in=EMPLOYERS.values())


def scs_for(actor: Actor) -> QuerySet[Organisation]:
    return actor.restrict(all_scs(), "pk")


def tokens_for(actor: Actor) -> QuerySet[Token]:
    tokens = Token.objects.select_related("user")
    return tokens if actor.oversees else tokens.filter(user=actor.user)


def token_digest(key: str) -> str:
    """Keys hold 256 random bits, so a fast hash is as safe as a slow one."""
    return hashlib.sha256(key.encode()).hexdigest()


def token_with(key: str) -> Token | None:
    """It may have expired."""
    live = Token.objects.filter(user__is_active=True, revoked_at=None).select_related("user")
    return live.filter(digest=token_digest(key)).first()


def user_with_token(key: str) -> User | None:
    """For a token that may now do all that its user may."""
    token = token_with(key)
    is_full = token and token.scope == Scope.WRITE and token.status_at(timezone.now()) == "active"
    return token.user if token and is_full else None


def calendar_url(request: HttpRequest, token: Token, key: str) -> str | None:
    is_calendar = token.scope == Scope.CALENDAR
    return request.build_absolute_uri(reverse("calendar", args=[key])) if is_calendar else None


def lookalikes(*, besides: Collection[int]) -> Iterator[tuple[Organisation, Organisation]]:
    """Each organisation but those, with an older one whose ID differs only in punctuation."""
    first: dict[tuple[str, str], Organisation] = {}
    for each in Organisation.objects.order_by("pk"):
        letters = "".join(filter(str.isalnum, each.code.casefold()))
        older = first.setdefault((each.kind, letters), each)
        if older is not each and each.pk not in besides:
            yield each, older
