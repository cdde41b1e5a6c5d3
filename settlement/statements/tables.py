from decimal import Decimal

import django_tables2 as tables

from outages.platform.web.tables import DollarColumn, NumberColumn, StatusColumn, Table, TimeColumn
from settlement.statements.charts import band
from settlement.statements.models import Line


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


class LineTable(Table):
    resource = tables.Column(linkify=lambda record: record.get_absolute_url())
    sc = tables.Column("SC")
    obligation_mw = NumberColumn("Obligation (MW)", places=4)
    availability_pct = NumberColumn("Availability (%)", places=4)
    band = tables.Column(
        "Charged, in the band or paid", accessor="availability_pct", orderable=False
    )
    charge_usd = DollarColumn("Charge")
    payment_usd = DollarColumn("Payment")

    def render_band(self, record: Line, value: Decimal) -> str:
        return band(value, record.pool)
