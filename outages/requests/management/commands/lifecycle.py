from typing import Any

from django.core.management import BaseCommand

from outages.requests.management import lifecycle_diagram


class Command(BaseCommand):
    help = "Print the outage lifecycle as Markdown, for docs/outages.md."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(lifecycle_diagram.markdown())
