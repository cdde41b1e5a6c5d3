import django_tables2 as tables
from django.utils.html import format_html

from outages.platform.web.tables import NumberColumn, Table, TimeColumn
from substitution.offers.models import Offer


class OfferTable(Table):
    resource = tables.Column(linkify=lambda record: record.get_absolute_url())
    seller = tables.Column("SC", accessor="sc")
    local_area = tables.Column("Local area")
    product = tables.Column()
    start_at = TimeColumn("Start", accessor="holds_from_at", order_by="start_at")
    end_at = TimeColumn("End", accessor="holds_until_at", order_by="end_at")
    mw = NumberColumn("MW", places=2)
    price_usd = NumberColumn("$ per MW-day", places=2)


class BuyerTable(OfferTable):
    """As an SC sees the board."""

    take = tables.Column("Use", accessor="pk", orderable=False)

    def render_take(self, record: Offer) -> str:
        if record.sc_id == self.request.actor.sc_id:
            return format_html('<span class="muted">{}</span>', "Yours")
        link = '<a class="button" href="{}#uses" aria-label="Take offer {} of {}">Take</a>'
        return format_html(link, record.get_absolute_url(), record.pk, record.resource)
