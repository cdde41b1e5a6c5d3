from typing import Any

from django.core.management import CommandParser
from django.utils import timezone

from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import User
from outages.platform.accounts.totp import unlock_user
from outages.platform.commands import DeskCommand
from outages.platform.errors import NotFound


class Command(DeskCommand):
    help = "Lift a user's sign-in lockout, for when no admin can sign in to do it."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name")
        parser.add_argument("--totp", action="store_true", help="forget their authenticator app")

    def handle(self, *, name: str, totp: bool, **_: Any) -> None:
        if not (user := User.objects.filter(username__iexact=name).first()):
            raise NotFound.because("not_found", f"No user is named {name!r}.")
        unlock_user(actor=Actor.system("command"), now=timezone.now(), user=user, forget_totp=totp)
        self.say(f"{user} is unlocked.")
