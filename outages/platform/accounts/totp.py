"""The second factor: codes from an authenticator app, which django-otp checks and throttles."""

from datetime import datetime
from typing import Any

from axes.utils import reset
from django.conf import settings
from django.db import transaction
from django.utils import timezone
from django_otp.plugins.otp_totp.models import TOTPDevice

from outages.platform.accounts import recovery
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role, User
from outages.platform.audit import trail
from outages.platform.database import lock_name
from outages.platform.errors import Conflict, RuleBroken

WRONG = "That code is wrong or used. Wait for the next one: each failure doubles the wait."


def is_required(user: User) -> bool:
    return bool(user.requires_totp or settings.REQUIRE_TOTP)


def device_of(user: User) -> Any:
    return TOTPDevice.objects.filter(user=user).first()


def candidate(user: User, key: str) -> Any:
    """Unsaved, until its user shows that their app has the key."""
    return TOTPDevice(user=user, name="Authenticator app", key=key)


def _digits(code: str) -> str:
    return "".join(code.split())


@transaction.atomic
def enrol(*, actor: Actor, now: datetime, key: str, code: str) -> Any:
    assert actor.user
    lock_name(f"second factor of {actor.name}")
    if device_of(actor.user):
        raise Conflict.because("wrong_state", "You have already set up an authenticator app.")
    (device := candidate(actor.user, key)).save()
    if not device.verify_token(_digits(code)):
        raise RuleBroken.because(
            "code", "That code is wrong. Check your app's clock.", field="code"
        )
    trail.record(actor.user, "totp_enabled", actor=actor, now=now)
    return device


def _recovers(device: Any, code: str) -> bool:
    """It is not held to the wait, which whoever has the password could keep up for ever."""
    if not recovery.spend(device.user, code, now=timezone.now()):
        return False
    device.throttle_reset()
    return True


def verify(user: User, code: str) -> Any:
    """Takes a recovery code too. A failure is committed first, to count towards the wait."""
    with transaction.atomic():
        device = TOTPDevice.objects.select_for_update().filter(user=user).first()
        is_right = device and (_recovers(device, code) or device.verify_token(_digits(code)))
    if not is_right:
        raise RuleBroken.because("code", WRONG, field="code")
    return device


def enrol_with_codes(*, actor: Actor, now: datetime, key: str, code: str) -> tuple[Any, list[str]]:
    with transaction.atomic():
        assert actor.user
        return enrol(actor=actor, now=now, key=key, code=code), recovery.replace_codes(actor.user)


def renew_codes(*, actor: Actor, now: datetime, code: str) -> list[str]:
    """It asks for the second factor again, so that a browser left open cannot get any."""
    assert actor.user
    verify(actor.user, code)
    with transaction.atomic():
        lock_name(f"second factor of {actor.name}")
        trail.record(actor.user, "recovery_codes_renewed", actor=actor, now=now)
        return recovery.replace_codes(actor.user)


def switch_off(*, actor: Actor, now: datetime, code: str) -> None:
    assert actor.user
    if is_required(actor.user):
        raise Conflict.because("wrong_state", "An admin requires it of you.")
    forget_own(actor=actor, now=now, code=code)


def forget_own(*, actor: Actor, now: datetime, code: str) -> None:
    """One of whom it is required must then set up another app, before any other page."""
    assert actor.user
    device = verify(actor.user, code)
    with transaction.atomic():
        device.delete()
        actor.user.recovery_codes.all().delete()
        trail.record(actor.user, "totp_disabled", actor=actor, now=now)


@transaction.atomic
def unlock_user(
    *, actor: Actor, now: datetime, user: User, forget_totp: bool = False, reason: str = ""
) -> User:
    """Lifts any lockout or wait at sign-in and, for a lost phone, forgets the authenticator app."""
    actor.require(Role.ADMIN)
    devices = TOTPDevice.objects.filter(user=user)
    if forgotten := forget_totp and devices.delete()[0]:
        user.recovery_codes.all().delete()
    for device in devices:
        device.throttle_reset()
    reset(username=user.username)
    action = "totp_reset" if forgotten else "unlocked"
    trail.record(user, action, reason=reason, actor=actor, now=now)
    return user
