"""What changes an issued statement is refused or, behind the triggers, found."""

import pytest
from django.apps import apps
from django.db import IntegrityError, connection, transaction

from outages.platform.audit import trail
from outages.platform.audit.selectors import verify_chain
from outages.platform.errors import Conflict
from settlement.statements import seals
from settlement.statements.models import Line, PendingSeal, Run, Sheet, Statement
from tests.support.cast import NOW, actions
from tests.support.database import drop_statement_triggers
from tests.support.settling import issue


@pytest.fixture
def july(cast):
    cast.file()
    return issue(cast, cast.settle())


def copy_into(model, source, **changes):
    """SQL that writes a copy of a row over whatever has one of its keys."""
    table, names = model._meta.db_table, [each.column for each in model._meta.concrete_fields]
    values = ", ".join(str(changes.get(name, f'"{name}"')) for name in names)
    columns = ", ".join(f'"{name}"' for name in names)
    rows = f"INTO {table} ({columns}) SELECT {values} FROM {table} WHERE id = {source.pk}"
    return f"REPLACE {rows}" if connection.vendor == "sqlite" else f"INSERT {rows}"


def test_no_row_of_a_statement_can_be_replaced(cast, july):
    """PostgreSQL has no REPLACE, so there the keys refuse."""
    draft, line = cast.settle(), july.lines.get(resource__code="A")
    spare, statement = draft.lines.get(resource__code="A"), july.statement
    or_replace = "OR REPLACE" * (connection.vendor == "sqlite")
    for sql in (
        copy_into(Line, spare, id=line.pk, charge_usd=1),
        copy_into(Run, july, notes="'[]'"),
        copy_into(Statement, statement, version=9),
        copy_into(Statement, statement, id=99, run_id=draft.pk),
        f"UPDATE {or_replace} statements_line SET id = {line.pk} WHERE id = {spare.pk}",
        f"UPDATE {or_replace} statements_run SET id = {july.pk} WHERE id = {draft.pk}",
    ):
        with pytest.raises(IntegrityError), transaction.atomic():
            connection.cursor().execute(sql)
    verify_chain()


def test_a_statement_changed_behind_the_triggers_is_found(cast, july):
    draft = cast.settle()
    connection.check_constraints()  # PostgreSQL alters no table that has checks pending.
    drop_statement_triggers()
    altered = "The statement that audit entry .* vouches for was altered or removed: Run"
    copy = {"month_date": july.month_date, "issued_at": NOW, "disputes_close_at": NOW}
    for tamper, fault in (
        (lambda: july.lines.filter(resource__code="A").update(charge_usd=1), altered),
        (lambda: july.lines.update(sc=cast.owner.user.organisation), altered),
        (lambda: july.lines.filter(resource__code="A").delete(), altered),
        (lambda: july.pools.update(rate_usd=1), altered),
        (lambda: Sheet.objects.filter(run=july).update(content=b""), altered),
        (lambda: Statement.objects.update(disputes_close_at=NOW), altered),
        (lambda: Statement.objects.all().delete(), altered),
        (lambda: Statement.objects.create(run=draft, version=2, **copy), "No audit entry vouches"),
    ):
        with transaction.atomic():
            tamper()
            with pytest.raises(Conflict, match=fault):
                verify_chain()
            transaction.set_rollback(True)
    draft.lines.update(notes=["A draft has no seal."])
    verify_chain()


def test_the_digest_that_an_upgrade_took_goes_into_the_trail(cast):
    run = cast.settle()
    dates = {"month_date": run.month_date, "issued_at": NOW, "disputes_close_at": NOW}
    Statement.objects.create(run=run, version=1, **dates)
    trail.record(run, "issued", actor=cast.settlement, now=NOW)
    with pytest.raises(Conflict, match="No audit entry vouches"):
        verify_chain()
    PendingSeal.objects.create(run=run, digest=seals.content_digest(run.pk))
    verify_chain()

    for _ in range(2):
        seals.record_pending(now=NOW)

    assert (actions(run)[-2:], PendingSeal.objects.count()) == (["issued", "sealed"], 0)
    verify_chain()


def test_every_column_of_a_statement_is_sealed():
    for model in apps.get_app_config("statements").get_models():
        if model.__name__ not in ("Freshness", "PendingSeal"):
            columns = {each.name for each in model._meta.concrete_fields} - {"id", "run"}
            parts = (*seals._SEALED.items(), *seals._SEALED_IF_ANY)
            sealed = (names.split() for name, names in parts if name == model.__name__)
            assert columns == set().union(*sealed)
