from typing import Any

from django.core.management import BaseCommand

from outages.requests import diagram


class Command(BaseCommand):
    help = "Print the outage lifecycle as Markdown, for docs/outages.md."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(diagram.markdown())
