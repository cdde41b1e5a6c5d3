from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandParser
from django.utils import timezone

from outages.platform.backups.archive import write_backup
from outages.platform.commands import progress_bar


class Command(BaseCommand):
    help = "Write every record to one new file, as of one moment. The desk can stay in use."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path, help="such as radesk.zip")

    def handle(self, *, file: Path, **_: Any) -> None:
        with progress_bar() as report:
            manifest = write_backup(Path(file), now=timezone.now(), report=report)
        rows = sum(each["rows"] for each in manifest["tables"].values())
        self.stderr.write(f"{file} has {rows:,} rows. It holds secrets: keep it safe.", str)
