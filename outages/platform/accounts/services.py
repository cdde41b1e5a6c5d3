import secrets
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction

from outages.platform.accounts.actors import OVERSEERS, SYSTEM, Actor
from outages.platform.accounts.models import (
    Organisation,
    OrganisationKind,
    Role,
    Scope,
    Token,
    User,
)
from outages.platform.accounts.selectors import token_digest
from outages.platform.audit import trail
from outages.platform.database import lock_name
from outages.platform.errors import Conflict, Forbidden, RuleBroken

ACCOUNTS_LOCK = "accounts"


@transaction.atomic
def create_organisation(
    *, actor: Actor, now: datetime, kind: str, code: str, name: str
) -> Organisation:
    actor.require(Role.ADMIN)
    lock_name(ACCOUNTS_LOCK)
    return trail.create(Organisation(kind=kind, code=code, name=name), actor=actor, now=now)


@transaction.atomic
def update_organisation(
    *, actor: Actor, now: datetime, organisation: Organisation, changes: Mapping[str, Any]
) -> Organisation:
    """Only the name can change: files and users refer to the kind and ID."""
    actor.require(Role.ADMIN)
    lock_name(ACCOUNTS_LOCK)
    organisation.refresh_from_db()
    return trail.update(organisation, changes, allowed=["name"], actor=actor, now=now)


@transaction.atomic
def ensure_organisations(
    *, actor: Actor, now: datetime, kind: OrganisationKind, codes: Iterable[str]
) -> dict[str, Organisation]:
    """The organisation for each code, in any letter case, created when first named."""
    lock_name(ACCOUNTS_LOCK)
    known = {each.code.lower(): each for each in Organisation.objects.filter(kind=kind)}
    wanted = sorted(set(codes))
    for code in wanted:
        if code.lower() not in known:
            if not actor.has(Role.ADMIN):
                message = f"No {kind.upper()} has the ID {code!r}. An admin can add it."
                raise RuleBroken.because("not_found", message, field=kind.value)
            known[code.lower()] = create_organisation(
                actor=actor, now=now, kind=kind, code=code, name=code
            )
    return {code: known[code.lower()] for code in wanted}


@transaction.atomic
def create_user(
    *,
    actor: Actor,
    now: datetime,
    username: str,
    role: str,
    organisation: Organisation | None = None,
    email: str = "",
    password: str | None = None,
    is_active: bool = True,
    requires_totp: bool = False,
) -> User:
    """With no password, the account can use tokens but cannot sign in."""
    actor.require(Role.ADMIN)
    if username.lower() == SYSTEM:
        message = "That name is reserved for what RA Desk does by itself."
        raise RuleBroken.because("invalid", message, field="username")
    lock_name(ACCOUNTS_LOCK)
    user = User(
        username=username,
        role=role,
        organisation=organisation,
        email=email,
        is_active=is_active,
        requires_totp=requires_totp,
    )
    apply_password(user, password)
    return trail.create(user, actor=actor, now=now)


@transaction.atomic
def update_user(*, actor: Actor, now: datetime, user: User, changes: Mapping[str, Any]) -> User:
    """`changes` may hold email, role, organisation, is_active and requires_totp."""
    actor.require(Role.ADMIN)
    lock_name(ACCOUNTS_LOCK)
    user.refresh_from_db()
    admins = User.objects.filter(role=Role.ADMIN, is_active=True)
    had_admin = admins.exists()
    allowed = ("email", "role", "organisation", "is_active", "requires_totp")
    trail.update(user, changes, allowed=allowed, actor=actor, now=now)
    if had_admin and not admins.exists():
        raise Conflict.because("last_admin", "This is the only active admin. Add another first.")
    return user


@transaction.atomic
def set_password(
    *, actor: Actor, now: datetime, user: User, password: str, current_password: str = ""
) -> None:
    if user != actor.user:
        actor.require(Role.ADMIN)
    elif not user.check_password(current_password):
        message = "That is not your current password."
        raise RuleBroken.because("password", message, field="current_password")
    apply_password(user, password)
    user.save(update_fields=["password"])
    trail.record(user, "password_set", actor=actor, now=now)


def apply_password(user: User, password: str | None) -> None:
    if password is not None:
        try:
            validate_password(password, user)
        except ValidationError as error:
            raise RuleBroken.from_validation(error, field="password") from None
    user.set_password(password)


@transaction.atomic
def issue_token(
    *,
    actor: Actor,
    now: datetime,
    user: User,
    name: str,
    scope: str = Scope.WRITE,
    expires_at: datetime | None = None,
) -> tuple[Token, str]:
    """Returns the token and its key. People issue only their own, so a key proves who acted."""
    if actor.user not in (None, user):
        raise Forbidden.because("role", "A token can be issued only by its owner.")
    if scope == Scope.METRICS and user.role not in OVERSEERS:
        message = "Only an admin or an auditor can read the metrics."
        raise RuleBroken.because("invalid", message, field="scope")
    if scope == Scope.CALENDAR and user.role == Role.REGULATOR:
        raise RuleBroken.because("invalid", "A regulator sees no outages.", field="scope")
    if expires_at and expires_at <= now:
        raise RuleBroken.because("invalid", "Give a time that is yet to come.", field="expires_at")
    key = secrets.token_hex(32)
    token = Token(
        user=user,
        name=name,
        digest=token_digest(key),
        created_at=now,
        scope=scope,
        expires_at=expires_at,
    )
    return trail.create(token, action="issued", actor=actor, now=now), key


@transaction.atomic
def revoke_token(*, actor: Actor, now: datetime, token: Token) -> Token:
    if token.user != actor.user:
        actor.require(Role.ADMIN)
    lock_name(ACCOUNTS_LOCK)
    token.refresh_from_db()
    if token.revoked_at:
        raise Conflict.because("wrong_state", "This token is already revoked.")
    return trail.update(token, {"revoked_at": now}, action="revoked", actor=actor, now=now)
