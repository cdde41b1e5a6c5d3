"""What the provider's claims say of a person, and which role and SC they give."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.conf import settings

from outages.platform.accounts.models import EMPLOYERS, Organisation, Role

Claims = Mapping[str, Any]


@dataclass(frozen=True)
class Post:
    role: str = ""
    organisation: Organisation | None = None
    fault: str = ""
    """Why the claims give none."""


def _texts(claims: Claims, path: str) -> list[str]:
    """A claim's name may have dots, as an address has, or lead by dots into an object."""
    value: Any = claims
    for name in [path] if path in claims else path.split("."):
        value = value.get(name) if isinstance(value, Mapping) else None
    values = value if isinstance(value, list) else [value]
    return ["".join(filter(str.isprintable, each)) for each in values if isinstance(each, str)]


def _text(claims: Claims, name: str, longest: int) -> str:
    return next(iter(_texts(claims, name)), "").strip()[:longest]


def profile_of(claims: Claims) -> dict[str, str]:
    """An address that the provider says it has not verified could be anyone's."""
    is_verified = str(claims.get("email_verified", True)).lower() == "true"
    email = _text(claims, "email", 254) if is_verified else ""
    wanted = _text(claims, "preferred_username", 60) or email[:60] or _text(claims, "sub", 60)
    username = re.sub(r"[^\w.@+-]+", "-", wanted, flags=re.ASCII).strip("-") or "user"
    return {"name": _text(claims, "name", 200), "email": email, "username": username}


def post_of(claims: Claims) -> Post:
    """Two roles give none: each is kept from what another does, so neither can stand for both."""
    known, claim = settings.OIDC["roles"], settings.OIDC["role_claim"]
    if not known:
        return Post(fault="No claim is mapped to a role here.")
    roles = sorted({known[each] for each in _texts(claims, claim) if each in known})
    if len(roles) != 1:
        return Post(fault=f"The claim {claim} gives {' and '.join(roles) or 'no role'}.")
    if not (kind := EMPLOYERS.get(role := roles[0])):
        return Post(role)
    claim, noun = settings.OIDC["sc_claim"], "SC" if role == Role.SC else role
    by_code = {each.code.lower(): each for each in Organisation.objects.filter(kind=kind)}
    named = {by_code[each.lower()] for each in _texts(claims, claim) if each.lower() in by_code}
    if len(named) != 1:
        found = f"several {noun}s" if named else f"no known {noun}"
        return Post(fault=f"The claim {claim} names {found}.")
    return Post(role, named.pop())
