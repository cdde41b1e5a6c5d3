"""Who gets in by company sign-in, and as what: by their claims, or by an admin's decision."""

from datetime import datetime
from itertools import count

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import transaction

from outages.platform.accounts import services as accounts
from outages.platform.accounts.actors import SYSTEM, Actor
from outages.platform.accounts.models import Organisation, Role, User
from outages.platform.audit import trail
from outages.platform.database import lock_name
from outages.platform.errors import Conflict, RuleBroken
from outages.platform.identities.claims import Claims, Post, post_of, profile_of
from outages.platform.identities.models import Identity, Status
from outages.platform.notices.services import tell

_PROVIDER = Actor.system("company sign-in")


@transaction.atomic
def receive(*, now: datetime, issuer: str, claims: Claims) -> Identity:
    """Follows what the provider has just vouched for. An e-mail address never finds a user."""
    lock_name(accounts.ACCOUNTS_LOCK)
    key, post = {"issuer": issuer.rstrip("/"), "subject": claims["sub"]}, post_of(claims)
    if not (identity := Identity.objects.filter(**key).first()):
        identity = Identity(**key, **profile_of(claims), note=post.fault, created_at=now)
        trail.create(identity, actor=_PROVIDER, now=now)
        if post.fault:
            _tell_admins(identity, f"{identity} waits for your approval", now)
    if identity.status in (Status.APPROVED, Status.DENIED):
        return identity
    changes: dict[str, object] = {**profile_of(claims), "note": post.fault}
    trail.update(identity, changes, actor=_PROVIDER, now=now)
    if not post.fault:
        _follow(identity, post, now)
    elif identity.status == Status.MAPPED:
        _suspend(identity, now)
    return identity


def _tell_admins(identity: Identity, title: str, now: datetime) -> None:
    url = identity.get_absolute_url()
    tell(Role.ADMIN, title=title, body=identity.note, url=url, actor=_PROVIDER, now=now)


def _move(identity: Identity, status: Status, user: User | None, **details: object) -> Identity:
    changes = {"status": status, "user": user}
    return trail.update(identity, changes, action=status.value, **details)  # type: ignore[arg-type]


def _follow(identity: Identity, post: Post, now: datetime) -> None:
    """It undoes its own suspension, and never an admin's."""
    if user := identity.user:
        changes = {"role": post.role, "organisation": post.organisation}
        woken = {"is_active": True} if identity.status == Status.SUSPENDED else {}
        accounts.update_user(actor=_PROVIDER, now=now, user=user, changes=changes | woken)
    else:
        user = _new_user(identity, _free_name(identity.username), post, _PROVIDER, now)
    _move(identity, Status.MAPPED, user, actor=_PROVIDER, now=now)


def _suspend(identity: Identity, now: datetime) -> None:
    """The user goes inactive, which also ends their other sessions and stops their tokens."""
    if (user := identity.user) and user.is_active:
        accounts.update_user(actor=_PROVIDER, now=now, user=user, changes={"is_active": False})
        _move(identity, Status.SUSPENDED, user, actor=_PROVIDER, now=now)
        _tell_admins(identity, f"{identity} is suspended", now)


def _free_name(wanted: str) -> str:
    taken = {SYSTEM, *map(str.lower, User.objects.values_list("username", flat=True))}
    names = (f"{wanted}-{number}" if number > 1 else wanted for number in count(1))
    return next(each for each in names if each.lower() not in taken)


def _new_user(identity: Identity, username: str, post: Post, actor: Actor, now: datetime) -> User:
    try:
        validate_email(email := identity.email)
    except ValidationError:
        email = ""
    return accounts.create_user(
        actor=actor,
        now=now,
        username=username,
        role=post.role,
        organisation=post.organisation,
        email=email,
    )


def _locked(actor: Actor, identity: Identity) -> Identity:
    actor.require(Role.ADMIN)
    lock_name(accounts.ACCOUNTS_LOCK)
    return Identity.objects.get(pk=identity.pk)


@transaction.atomic
def approve_identity(
    *,
    actor: Actor,
    now: datetime,
    identity: Identity,
    user: User | None = None,
    role: str = "",
    organisation: Organisation | None = None,
    username: str = "",
    reason: str = "",
) -> Identity:
    """As a user who exists, or as a new one with that role. Its claims then no longer count."""
    identity = _locked(actor, identity)
    if identity.status == Status.APPROVED:
        raise Conflict.because("wrong_state", f"It is already approved, as {identity.user}.")
    if bool(user) == bool(role):
        message = "Choose either a role for a new user, or a user who already exists."
        raise RuleBroken.because("invalid", message, field="role")
    if user is None:
        name = username or _free_name(identity.username)
        user = _new_user(identity, name, Post(role, organisation), actor, now)
    elif not user.is_active and (user, identity.status) != (identity.user, Status.SUSPENDED):
        raise RuleBroken.because("invalid", f"{user} is inactive.", field="user")
    if identity.user and identity.status in (Status.MAPPED, Status.SUSPENDED):
        changes = {"is_active": identity.user == user}  # Its claims made that user, for it alone.
        accounts.update_user(actor=actor, now=now, user=identity.user, changes=changes)
    return _move(identity, Status.APPROVED, user, reason=reason, actor=actor, now=now)


@transaction.atomic
def deny_identity(*, actor: Actor, now: datetime, identity: Identity, reason: str = "") -> Identity:
    """It no longer signs in, whatever its claims. A user with no other way in goes inactive."""
    identity = _locked(actor, identity)
    if identity.status == Status.DENIED:
        raise Conflict.because("wrong_state", "It is already denied.")
    _move(identity, Status.DENIED, identity.user, reason=reason, actor=actor, now=now)
    user = identity.user
    if user and not (user.has_usable_password() or any(e.admits for e in user.identities.all())):
        accounts.update_user(actor=actor, now=now, user=user, changes={"is_active": False})
    return identity
