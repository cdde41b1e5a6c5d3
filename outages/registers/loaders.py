"""A `load` kind for each register: a row replaces the one that it names."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from django.core.exceptions import ValidationError

from outages.fleet import ledger
from outages.fleet.loaders.matching import with_resources
from outages.platform.accounts.services import ensure_organisations
from outages.platform.audit import trail
from outages.platform.database import lock_name
from outages.platform.errors import Refusal
from outages.platform.files import loading
from outages.platform.files.findings import FILE, ROW, Row
from outages.platform.files.loading import Batch, Loader, Outcome
from outages.platform.files.models import LOAD_LOCK
from outages.platform.files.reader import Column
from outages.registers.in_files import cell_of
from outages.registers.register import Register, registers
from outages.registers.writing import Fields, write_rows

_EXAMPLES = {
    "scheduling_point": "MALIN500",
    "tac_area": "PGE",
    "local_area": "Fresno",
    "constraint": "Gates to Gregg",
    "shift_factor": "0.25",
    "reason": "Voltage support",
    "since": "2020-06-01",
    "regulator": "CPUC",
    "name": "Mesa 1",
    "tested": "2024-07-08 18:00",
    "tagged": "2024-07-07 09:00",
    "startup_minutes": "60",
    "online_date": "2024-07-01",
}


def _example(field: Any) -> str | None:
    """None for an ID, a year or a time, which have their usual ones."""
    if field.get_internal_type() == "BooleanField":
        return "yes"
    if field.choices:
        return str(field.choices[0][0])
    if (name := field.name.removesuffix("_at")) in _EXAMPLES:
        return _EXAMPLES[name]
    return "50" if field.name.endswith(("_pct", "_usd")) else None


def columns_of(register: Register) -> dict[str, Column]:
    """All are read as text. An empty one is a blank cell, and null a column left out."""

    def column(name: str, field: Any) -> Column:
        cell, optional = cell_of(field), field.blank or field.has_default()
        return Column(
            register.columns.get(name, "resource_id" if name == "resource" else cell.name),
            lambda text, context: str(cell.parse(text, context)),
            optional=optional,
            blank="" if optional else ...,
            labels=[str(field.verbose_name)],
            example=None if optional else _example(field),
            is_prose=name == "reason",
        )

    return {name: column(name, field) for name, field in register.fields.items()}


def _decoder(field: Any, column: Column, batch: Batch) -> Callable[[str], object]:
    if not field.is_relation:
        decode = cell_of(field).decode
        return lambda text: decode(text) if text else field.get_default()
    if field.name == "resource":
        resources = ledger.lock_resources().values()
        with_resources(batch, resources, column=column.title)
        batch.findings.refuse_if_any()
        by_code = {each.code.upper(): each for each in resources}
        return lambda text: by_code[text.upper()]
    kind, codes = field.get_limit_choices_to()["kind"], batch.rows[column.name]
    return ensure_organisations(actor=batch.actor, now=batch.now, kind=kind, codes=codes).get


def clash_text(first_row: int, whose: str = "") -> str:
    which = f"row {first_row}" + f", for {whose}" * bool(whose)
    return f"An earlier row gives this one other values: {which}. Keep one."


def _latest(register: Register, batch: Batch) -> dict[tuple[object, ...], Fields]:
    columns, fields = columns_of(register), register.fields
    decoders = {name: _decoder(fields[name], each, batch) for name, each in columns.items()}
    related = [name for name, each in fields.items() if each.is_relation]

    def reject(row: Row, name: str, fault: str) -> None:
        batch.findings.error(fault, file=row[FILE], row=row[ROW], column=columns[name].title)

    latest: dict[tuple[object, ...], Fields] = {}
    in_file: dict[object, tuple[int, list[Any]]] = {}
    clashing: set[tuple[int, int]] = set()
    for row in batch.rows.iter_rows(named=True):
        texts = {name: row[each.name] for name, each in columns.items()}
        given = {name: decoders[name](text) for name, text in texts.items() if text is not None}
        try:
            register.model(**given).full_clean(related, False, False)
        except ValidationError as error:
            for name, messages in error.message_dict.items():
                reject(row, name, messages[0])
        try:
            register.admit(batch.actor, register.model(**given), batch.now)
        except Refusal as refusal:
            reject(row, refusal.problems[0].field or register.key[0], str(refusal))
        key, values = register.identity(given), [given.get(name) for name in register.values]
        first, earlier = in_file.setdefault((row[FILE], key), (row[ROW], values))
        if earlier != values and (row[FILE], row[ROW]) not in clashing:
            clashing.add((row[FILE], row[ROW]))  # A workbook's row is one for each month.
            names = [texts[name] for name in related if name in register.key and texts[name]]
            reject(row, register.values[-1], clash_text(first, *names[:1]))
        latest[key] = given
    batch.findings.refuse_if_any()
    return latest


def store(register: Register, batch: Batch) -> Outcome:
    latest = _latest(register, batch)
    done = write_rows(register, latest.values(), batch.actor, batch.entry)
    for fault in register.on_write([*done.added, *done.changed]):
        batch.findings.warn(fault)
    trail.append(done.entries)
    unchanged = len(latest) - len(done.entries)
    return Outcome(register.title, len(done.added), len(done.changed), unchanged)


def loader_of(register: Register) -> Loader:
    columns = list(columns_of(register).values())
    columns += [Column(name, None, optional=True) for name in register.derived]  # Of an export.
    return Loader(columns, partial(store, register), roles=register.keepers)


def _file(register: Register, batch: Batch) -> Outcome:
    lock_name(LOAD_LOCK)
    return store(register, batch)


for each in registers():
    loading.register(each.kind, loader_of(each))
    if each.admit_sc:
        loading.register_filing(each.kind, replace(loader_of(each), store=partial(_file, each)))
