import hashlib

from django.db.models import QuerySet

from outages.platform.accounts.actors import OVERSEERS, Actor
from outages.platform.accounts.models import Organisation, OrganisationKind, Token, User


def users_for(actor: Actor) -> QuerySet[User]:
    actor.require(*OVERSEERS)
    return User.objects.select_related("organisation")


def organisations_for(actor: Actor) -> QuerySet[Organisation]:
    return actor.restrict(Organisation.objects.all(), "pk")


def all_scs() -> QuerySet[Organisation]:
    return Organisation.objects.filter(kind=OrganisationKind.SC)


def all_lses() -> QuerySet[Organisation]:
    return Organisation.objects.filter(kind=OrganisationKind.LSE)


def scs_for(actor: Actor) -> QuerySet[Organisation]:
    return actor.restrict(all_scs(), "pk")


def tokens_for(actor: Actor) -> QuerySet[Token]:
    tokens = Token.objects.select_related("user")
    return tokens if actor.oversees else tokens.filter(user=actor.user)


def token_digest(key: str) -> str:
    """Keys hold 256 random bits, so a fast hash is as safe as a slow one."""
    return hashlib.sha256(key.encode()).hexdigest()


def user_with_token(key: str) -> User | None:
    return User.objects.filter(
        is_active=True, tokens__digest=token_digest(key), tokens__revoked_at=None
    ).first()
