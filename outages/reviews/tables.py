import django_tables2 as tables

from outages.platform.web.tables import NumberColumn, StatusColumn, Table, TimeColumn
from outages.reviews.models import Review


def _link(record: Review) -> str:
    return record.get_absolute_url()


class ReviewTable(Table):
    outage_id = tables.Column("Outage", linkify=_link, order_by="outage")
    resource = tables.Column("Resource", accessor="outage__resource", linkify=_link)
    sc = tables.Column("SC", accessor="sc_code")
    status = StatusColumn()
    flag_names = tables.Column("Flags", orderable=False, attrs={"td": {"class": "wrap"}})
    start_at = TimeColumn("Start", accessor="outage__start_at")
    curtailment_mw = NumberColumn("MW lost", places=2, accessor="outage__curtailment_mw")
    opened_at = TimeColumn("Opened")

    def before_render(self, request: object) -> None:
        """Exports keep their title."""
        self.columns["curtailment_mw"].column.verbose_name = "Most MW lost"
