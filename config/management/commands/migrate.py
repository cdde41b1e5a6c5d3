"""Builds an empty database straight from the models, and leaves any other to Django.

Replaying the migrations takes six times as long, and a squash of them more than three times.
"""

from typing import Any

from django.apps import apps
from django.core.management import CommandParser
from django.core.management.commands import migrate
from django.core.management.sql import emit_post_migrate_signal, emit_pre_migrate_signal
from django.db import connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.utils.module_loading import import_string

from outages.platform.database import migrations_on_disk

_BEYOND_THE_MODELS = (
    ("audit", "0002_append_only"),
    ("audit", "0003_no_replacing"),
    ("statements", "0003_issued_never_changes"),
    ("statements", "0004_no_replacing"),
    ("statements", "0007_issued_other_lines_never_change"),
)
"""The migrations that add what no model describes. A test compares the result with a replay."""
_PARTIAL = ("app_label", "fake", "fake_initial", "plan", "check_unapplied", "prune")


class Command(migrate.Command):
    requires_system_checks = []  # They import every page, so they run only for an upgrade.

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--skip-checks", action="store_true", help="Skip system checks.")

    def handle(self, *args: Any, **options: Any) -> None:
        database = connections[options["database"]]
        if any(options[each] for each in _PARTIAL) or database.introspection.table_names():
            if not options["skip_checks"]:
                self.check(databases=[database.alias])
            super().handle(*args, **options)
            return
        signal = options["verbosity"], options["interactive"], database.alias
        emit_pre_migrate_signal(*signal, stdout=self.stdout, apps=apps, plan=[])
        _build(database)
        emit_post_migrate_signal(*signal, stdout=self.stdout, apps=apps, plan=[])
        if options["verbosity"]:
            self.stdout.write("Applying every migration at once, to a new database... OK")


def _build(database: BaseDatabaseWrapper) -> None:
    """In one transaction, so that a stop half-way leaves it empty."""
    with database.schema_editor() as editor:
        for model in apps.get_models():
            if model._meta.can_migrate(database):
                editor.create_model(model)
        for app, name in _BEYOND_THE_MODELS:
            package, _ = MigrationLoader.migrations_module(app)
            for operation in import_string(f"{package}.{name}.Migration").operations:
                operation.code(apps, editor)
        record = MigrationRecorder.Migration
        editor.create_model(record)
        applied = (record(app=app, name=name) for app, name in sorted(migrations_on_disk()))
        record._default_manager.using(database.alias).bulk_create(applied)
