from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandParser, call_command

from outages.platform.backups.archive import restore_backup
from outages.platform.commands import progress_bar
from outages.platform.database import schema_is_behind


class Command(BaseCommand):
    help = (
        "Restore a backup into a database with no records, upgrade it, and verify its audit trail."
    )
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)

    def handle(self, *, file: Path, **_: Any) -> None:
        with progress_bar() as report:
            manifest = restore_backup(Path(file), report=report)
            if schema_is_behind():
                call_command("migrate", verbosity=0)
        rows = sum(each["rows"] for each in manifest["tables"].values())
        self.stderr.write(f"Restored {rows:,} rows, as of {manifest['made_at']}.", str)
        call_command("verify_audit", stderr=self.stderr)
