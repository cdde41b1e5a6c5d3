from pathlib import Path
from typing import Any

from django.core.management import CommandParser
from django.utils import timezone

from outages.platform.accounts.actors import Actor
from outages.platform.commands import DeskCommand, progress_bar
from outages.platform.errors import RuleBroken
from outages.platform.files.loading import load_files, loaders


class Command(DeskCommand):
    help = "Load CSV, Excel or Parquet files as history. They load whole or not at all."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", metavar="KIND", help=", ".join(sorted(loaders())))
        parser.add_argument("files", metavar="FILE", nargs="+", type=Path, help="or folder, or zip")
        parser.add_argument("--sc", metavar="SC_ID", help="for resources in a file that names none")
        parser.add_argument("--year", help="for an NQC list whose sheet does not name one")
        parser.add_argument(
            "--complete", metavar="FIRST_DAY:LAST_DAY", help="for bids: none of these is missing"
        )
        parser.add_argument(
            "--column",
            metavar="COLUMN=HEADING",
            action="append",
            help="what the file calls a column, such as start=Time; give it once for each",
        )

    def handle(self, *, kind: str, files: list[Path], **options: Any) -> None:
        if options.get("complete") and kind != "bids":
            raise RuleBroken.because("invalid", "Only `load bids` takes --complete.")
        given = {name: options[name] for name in ("sc", "year", "complete") if options.get(name)}
        pairs = [each.partition("=") for each in options.get("column") or ()]
        if not all(heading.strip() for _, _, heading in pairs):
            raise RuleBroken.because("invalid", "Write --column as COLUMN=HEADING.")
        with progress_bar() as report:
            outcome = load_files(
                actor=Actor.system("command"),
                now=timezone.now(),
                kind=kind,
                paths=[Path(file) for file in files],
                report=report,
                stand_ins=given,
                matches={name: heading for name, _, heading in pairs},
            )
        for warning in outcome.warnings:
            self.say(f"Warning: {warning}")
        self.say(str(outcome))
