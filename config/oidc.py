"""Reads the variables that switch company sign-in on."""

import os
from typing import Any
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

_ROLES = ("sc", "coordinator", "settlement", "auditor", "admin", "regulator")
_LOOPBACK = ("127.0.0.1", "localhost", "::1")


def _variable(name: str, default: str = "") -> str:
    return os.environ.get(f"RADESK_OIDC_{name}", "").strip() or default


def oidc_settings() -> dict[str, Any]:
    """Empty while it is off."""
    needed = {name: _variable(name) for name in ("ISSUER", "CLIENT_ID", "CLIENT_SECRET")}
    if not any(needed.values()):
        return {}
    if missing := [f"RADESK_OIDC_{name}" for name, value in needed.items() if not value]:
        raise ImproperlyConfigured(f"Company sign-in also needs {' and '.join(missing)}.")
    if not _is_safe(needed["ISSUER"]):
        raise ImproperlyConfigured(
            "RADESK_OIDC_ISSUER must be an address that starts with https://."
        )
    roles = _roles(_variable("ROLES"))
    for role in ("sc", "regulator"):
        if role in roles.values() and not _variable("SC_CLAIM"):
            message = f"To give the role {role} by a claim, set RADESK_OIDC_SC_CLAIM too."
            raise ImproperlyConfigured(message)
    return {name.lower(): value for name, value in needed.items()} | {
        "name": _variable("NAME", "your company account"),
        "scopes": " ".join(
            dict.fromkeys(["openid", *_variable("SCOPES", "email profile").split()])
        ),
        "role_claim": _variable("ROLE_CLAIM", "groups"),
        "roles": roles,
        "sc_claim": _variable("SC_CLAIM"),
    }


def _is_safe(address: str) -> bool:
    try:
        parts = urlsplit(address)
    except ValueError:
        return False
    is_local = parts.scheme == "http" and parts.hostname in _LOOPBACK
    return is_local or (parts.scheme == "https" and bool(parts.hostname))


def _roles(text: str) -> dict[str, str]:
    """Semicolons part the pairs, since a directory's name for a group has commas and = in it."""
    pairs = [each.rpartition("=") for each in text.split(";") if each.strip()]
    roles = {value.strip(): role.strip() for value, _, role in pairs}
    if "" in roles or len(roles) < len(pairs) or not set(roles.values()) <= set(_ROLES):
        raise ImproperlyConfigured(
            "Write RADESK_OIDC_ROLES as VALUE=ROLE;VALUE=ROLE, with each value once. The roles are "
            f"{', '.join(_ROLES)}."
        )
    return roles
