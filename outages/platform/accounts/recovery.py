"""Recovery codes: each stands in once for the authenticator app. Only their digests are kept."""

import base64
import re
import secrets
from datetime import datetime

from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import RecoveryCode, User
from outages.platform.accounts.selectors import token_digest
from outages.platform.audit import trail

_COUNT = 10
_RANDOM_BYTES = 10
"""Too many to search for, even against a fast hash."""
_MISREAD = str.maketrans("018", "olb")
"""Base 32 has none of these digits."""


def _digest(code: str) -> str:
    return token_digest(re.sub(r"[^a-z2-7]", "", code.lower().translate(_MISREAD)))


def codes_left(user: User) -> int:
    return user.recovery_codes.count()


def replace_codes(user: User) -> list[str]:
    """For a caller that has just checked the user's second factor, and that writes the entry."""
    drawn = (base64.b32encode(secrets.token_bytes(_RANDOM_BYTES)) for _ in range(_COUNT))
    codes = ["-".join(re.findall("....", each.decode().lower())) for each in drawn]
    user.recovery_codes.all().delete()
    RecoveryCode.objects.bulk_create(RecoveryCode(user=user, digest=_digest(e)) for e in codes)
    return codes


def spend(user: User, code: str, *, now: datetime) -> bool:
    if not user.recovery_codes.filter(digest=_digest(code)).delete()[0]:
        return False
    after = {"codes_left": codes_left(user)}
    trail.record(user, "recovery_code_used", after=after, actor=Actor(user, "web"), now=now)
    return True
