import django_tables2 as tables

from outages.platform.web.tables import MonthColumn, NumberColumn, Table


class RequirementTable(Table):
    month = MonthColumn(order_by="month_date", linkify=True)
    lse = tables.Column("LSE", default="All other demand")
    peak_demand_mw = NumberColumn("Peak demand (MW)", places=2)
    reserve_margin_pct = NumberColumn("Reserve margin (%)", default="Default")
