"""A run as the document that its reader may see: to print, or to download as Excel."""

import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

import xlsxwriter
from django.http import HttpResponse

from outages.platform.accounts.actors import Actor
from outages.platform.clock import date_text, time_text
from outages.platform.web.downloads import as_download
from outages.platform.web.exports import XLSX, add_sheet
from settlement.statements import selectors
from settlement.statements.explaining import export
from settlement.statements.models import (
    Allocation,
    BackstopLine,
    Difference,
    Line,
    OtherLine,
    Pool,
    Run,
)

CAVEAT = "RA Desk's figures from the records on file, not CAISO's."


def file_name(run: Run) -> str:
    return f"settlement-{run.month}-run-{run.pk}"


def _total(amounts: Iterable[Decimal]) -> Decimal:
    return sum(amounts, Decimal("0.00"))


@dataclass(frozen=True)
class Document:
    run: Run
    addressee: str
    lines: list[Line]
    backstop: list[BackstopLine]
    differences: list[Difference]
    pools: list[Pool]
    allocations: list[Allocation]
    others: list[OtherLine] = field(default_factory=list)

    @property
    def facts(self) -> list[tuple[str, str]]:
        run = self.run
        facts = [
            ("For", self.addressee),
            ("Month", run.month.label),
            ("Rules", run.rules_label.removeprefix("the ")),
        ]
        if not run.is_issued:
            return [*facts, ("Standing", f"A {run.edition}, not issued (run {run.pk})")]
        return [
            *facts,
            ("Standing", f"Version {run.statement.version} (run {run.pk})"),
            ("Issued", time_text(run.statement.issued_at)),
            ("Last day to dispute", date_text(run.statement.last_dispute_date)),
        ]

    @property
    def totals(self) -> list[tuple[str, Decimal]]:
        totals = [
            ("Charges", _total(each.charge_usd for each in self.lines)),
            ("Payments", _total(each.payment_usd for each in self.lines)),
        ]
        backstop_usd = _total(each.net_usd for each in self.backstop)
        if self.backstop:
            totals.append(("Backstop, net", backstop_usd))
        other_usd = _total(each.net_usd for each in self.others)
        if self.others:
            totals.append(("Other amounts", other_usd))
        apart_usd = backstop_usd + other_usd
        totals.append(("Net", apart_usd + _total(each.net_usd for each in self.lines)))
        if any(each.pool.is_advisory for each in self.lines):
            invoiced = _total(each.net_usd for each in self.lines if not each.pool.is_advisory)
            totals.append(("To invoice, without advisory lines", invoiced + apart_usd))
        if self.run.revises:
            change = _total(each.change_usd for each in self.differences)
            change += _total(each.change_usd for each in self.others)
            totals.append((f"Change from version {self.run.revises.statement.version}", change))
        return totals


def document_for(actor: Actor, run: Run, sc: str = "") -> Document:
    """Staff get the whole run, or what one SC would."""
    own = {"run": run} | ({"sc__code": sc} if sc and not actor.is_sc else {})
    lines = list(selectors.lines_for(actor).filter(**own).defer("days", "working").order_by("pk"))
    is_whole = not (actor.is_sc or sc)
    reader = (
        actor.user.organisation if actor.user and actor.is_sc else lines[0].sc if lines else None
    )
    return Document(
        run,
        "All SCs" if is_whole else reader.name if reader else sc,
        lines,
        list(selectors.backstop_lines_for(actor).filter(**own).order_by("pk")),
        list(selectors.differences_for(actor).filter(**own).order_by("pk")),
        list(run.pools.order_by("pk")) if is_whole else [],
        list(run.allocations.select_related("lse", "pool").order_by("pk")) if is_whole else [],
        list(selectors.other_lines_for(actor).filter(**own).order_by("pk")),
    )


def _tables(document: Document) -> Iterator[tuple[str, Sequence[str], list[Sequence[object]]]]:
    run = document.run
    yield (
        "Lines",
        (*export.COLUMNS, "charge_code", "advisory"),
        [
            (
                *(str(run.month), e.resource.code, e.sc.code, e.product, e.obligation_mw),
                *(
                    e.availability_pct,
                    e.charge_usd,
                    e.payment_usd,
                    e.charge_code,
                    e.pool.is_advisory,
                ),
            )
            for e in document.lines
        ],
    )
    yield (
        "Backstop",
        ("resource_id", "lse", "sc", "designated_mw", "days", "amount_usd"),
        [
            (e.resource.code, e.lse and e.lse.code, e.sc and e.sc.code, e.mw, e.days, e.net_usd)
            for e in document.backstop
        ],
    )
    yield (
        "Other amounts",
        ("kind", "sc", "lse", "pool", "amount_usd", "change_usd", "causes"),
        [
            (
                e.kind,
                e.sc and e.sc.code,
                e.lse and e.lse.code,
                e.pool,
                e.net_usd,
                e.change_usd,
                e.cause,
            )
            for e in document.others
        ],
    )
    yield (
        "Differences",
        ("resource_id", "product", "before_usd", "after_usd", "change_usd", "causes"),
        [
            (e.resource.code, e.product, e.before_usd, e.after_usd, e.change_usd, e.cause)
            for e in document.differences
        ],
    )
    money = ("product", "opening_usd", "charges_usd", "payments_usd", "closing_usd")
    yield "Pools", money, [[getattr(pool, name) for name in money] for pool in document.pools]
    yield (
        "Year end",
        ("lse", "pool", "share_pct", "amount_usd", "charge_code"),
        [
            (each.lse.code, each.pool.product, each.share_pct, each.amount_usd, each.charge_code)
            for each in document.allocations
        ],
    )
    shown = ("label", "value", "unit", "effective_date", "standing", "source", "section")
    yield "Values", shown, [[each[name] for name in shown] for each in run.values]


def workbook_response(document: Document) -> HttpResponse:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        usd, four = (book.add_format({"num_format": each}) for each in ("#,##0.00", "#,##0.0000"))
        summary = add_sheet(book, "Summary")
        summary.set_column(0, 0, 34, bold)
        summary.set_column(1, 1, 40, usd)
        notes = [("Note", note) for note in (CAVEAT, *document.run.notes)]
        for number, row in enumerate([*document.facts, *document.totals, *notes]):
            summary.write_row(number, 0, row)
        for name, titles, rows in _tables(document):
            if rows or name == "Lines":
                sheet = add_sheet(book, name)
                for column, title in enumerate(titles):
                    style = {"usd": usd, "mw": four, "pct": four}.get(title.rpartition("_")[2])
                    sheet.set_column(
                        column, column, 50 if title in ("label", "causes") else 18, style
                    )
                sheet.write_row(0, 0, titles, bold)
                for number, cells in enumerate(rows, start=1):
                    sheet.write_row(number, 0, cells)
                sheet.freeze_panes(1, 0)
                sheet.autofilter(0, 0, len(rows), len(titles) - 1)
                sheet.repeat_rows(0)
                sheet.set_landscape()
                sheet.fit_to_pages(1, 0)
    return as_download(content.getvalue(), f"{file_name(document.run)}.xlsx", XLSX)
