import django_tables2 as tables

from outages.platform.web.tables import NumberColumn, Table, TimeColumn


class OfferTable(Table):
    resource = tables.Column(linkify=lambda record: record.get_absolute_url())
    seller = tables.Column("SC", accessor="sc")
    local_area = tables.Column("Local area")
    product = tables.Column()
    start_at = TimeColumn("Start", accessor="holds_from_at", order_by="start_at")
    end_at = TimeColumn("End", accessor="holds_until_at", order_by="end_at")
    mw = NumberColumn("MW", places=2)
    price_usd = NumberColumn("$ per MW-day", places=2)
