from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django.template.loader import render_to_string
from django.utils.html import format_html

from outages.platform.web.tables import DollarColumn, NumberColumn, StatusColumn, Table, TimeColumn
from outages.platform.web.tags import badge
from settlement.statements.models import Difference, Line
from settlement.statements.pages.charts import band


class RunTable(Table):
    month = tables.Column(
        accessor="month__label", verbose_name="Month", order_by="month_date", linkify=True
    )
    id = tables.Column("Run")
    edition = StatusColumn(order_by="is_forecast")
    status = StatusColumn(orderable=False)
    requested_at = TimeColumn("Started")
    line_count = NumberColumn("Lines")
    charges_usd = DollarColumn("Charges")
    payments_usd = DollarColumn("Payments")

    def render_edition(self, record: Any) -> str:
        label = f"Issued, version {record.statement.version}" if record.is_issued else ""
        if record.finished_at and not getattr(record, "is_live", True):
            return format_html(
                "{} {}", badge("", label or record.edition.capitalize()), badge("replaced")
            )
        return format_html(
            "{} {}", badge(record.edition, label), badge("stale") if record.is_stale else ""
        )


class ScRunTable(RunTable):
    backstop_usd = DollarColumn("Backstop, net")
    other_usd = DollarColumn("Other")


class LineTable(Table):
    resource = tables.Column(linkify=lambda record: record.get_absolute_url())
    sc = tables.Column("SC")
    product = tables.Column()
    obligation_mw = NumberColumn("Obligation (MW)", places=2)
    availability_pct = NumberColumn("Availability (%)", places=2)
    band = tables.Column(
        "Charged, in the band or paid", accessor="availability_pct", orderable=False
    )
    charge_usd = DollarColumn("Charge")
    payment_usd = DollarColumn("Payment")

    totalled = ("charge_usd", "payment_usd")

    def render_product(self, value: str) -> str:
        return value.capitalize()

    def render_band(self, record: Line, value: Decimal) -> str:
        return band(value, record.pool)


class ForecastTable(LineTable):
    margin_mwh = NumberColumn("Can still lose (MWh)", places=1)

    class Meta:
        exclude = ("obligation_mw",)
        sequence = ("resource", "sc", "product", "margin_mwh", "...")


class PartTable(Table):
    resource = tables.Column(linkify=lambda record: record.get_absolute_url())
    sc = tables.Column("SC")


class DifferenceTable(PartTable):
    product = tables.Column()
    before_usd = DollarColumn("Before", orderable=False)
    after_usd = DollarColumn("After", orderable=False)
    change_usd = DollarColumn("Change")
    cause = tables.Column(orderable=False)

    totalled = ("change_usd",)

    def render_product(self, value: str) -> str:
        return value.capitalize()

    def render_cause(self, record: Difference) -> str:
        return render_to_string("statements/causes.html", {"records": record.causes})


class BackstopTable(Table):
    item = tables.Column(linkify=True, order_by=("designation", "lse__code"))
    sc = tables.Column("SC")
    mw = NumberColumn("MW", places=2)
    days = NumberColumn("Days")
    net_usd = DollarColumn("Amount")

    totalled = ("net_usd",)


class OtherTable(Table):
    item = tables.Column(linkify=True, order_by=("kind", "pool", "lse__code"))
    sc = tables.Column("SC")
    net_usd = DollarColumn("Amount")

    totalled = ("net_usd",)


class MissedOfferTable(PartTable):
    market = tables.Column()
    hours = NumberColumn("Hours missed")
    unoffered_mwh = NumberColumn("Not offered (MWh)", places=2)
    uneconomic_mwh = NumberColumn("No economic bid (MWh)", places=2)
    generated_mwh = NumberColumn("Generated bids (MWh)", places=2)
    ancillary_mwh = NumberColumn("Ancillary (MWh)", places=2)
    ruc_mwh = NumberColumn("RUC (MWh)", places=2)
