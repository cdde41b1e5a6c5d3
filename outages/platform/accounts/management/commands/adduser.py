import sys
from getpass import getpass
from typing import Any

from django.core.management import CommandParser
from django.db import transaction
from django.utils import timezone

from outages.platform.accounts import services
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import EMPLOYERS, OrganisationKind, Role
from outages.platform.commands import DeskCommand
from outages.platform.errors import RuleBroken


class Command(DeskCommand):
    help = "Add a user. Asks for a password, or with --token prints an API token instead."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name")
        parser.add_argument("--role", required=True, choices=Role.values)
        parser.add_argument(
            "--org", metavar="SC_ID", help="the SC of an sc user, or a regulator's ID"
        )
        parser.add_argument("--email", default="", help="where the user's notices are sent")
        parser.add_argument("--token", action="store_true", help="print an API token")

    def handle(
        self, *, name: str, role: str, org: str | None, token: bool, email: str = "", **_: Any
    ) -> None:
        if (role in EMPLOYERS) != bool(org):
            message = "Give --org with the role sc or regulator, and with no other."
            raise RuleBroken.because("org", message)
        password = None if token else _ask_password()
        actor, now = Actor.system("command"), timezone.now()
        with transaction.atomic():
            employers = services.ensure_organisations(
                actor=actor,
                now=now,
                kind=EMPLOYERS.get(role, OrganisationKind.SC),
                codes=[org] if org else [],
            )
            user = services.create_user(
                actor=actor,
                now=now,
                username=name,
                role=role,
                organisation=employers[org] if org else None,
                email=email,
                password=password,
            )
            issued = token and services.issue_token(actor=actor, now=now, user=user, name="adduser")
        self.say(f"Added {user} ({user.get_role_display().lower()}).")
        if issued:
            self.stdout.write(issued[1])


def _ask_password() -> str:
    if not sys.stdin.isatty():
        if password := sys.stdin.readline().rstrip("\r\n"):
            return password
        raise RuleBroken.because("password", "Give a password on standard input, or use --token.")
    password = getpass("Password: ")
    if password != getpass("Password again: "):
        raise RuleBroken.because("password", "The two passwords differ.")
    return password
