import django_tables2 as tables
from django.utils.html import format_html
from django.utils.safestring import SafeString

from outages.platform.units import mwh, number_text
from outages.platform.web.tables import DollarColumn, NumberColumn, StatusColumn, Table, TimeColumn
from outages.requests.models import Outage

NUMBER, COVER, COST = "No.", "Cover", "Cost (estimate)"
_FOLDING = {"td": {"class": "instant"}}


class OutageTable(Table):
    id = tables.Column(NUMBER, linkify=True)
    resource = tables.Column(linkify=lambda record: record.get_absolute_url())
    sc = tables.Column("SC", order_by="resource__sc")
    status = StatusColumn()
    kind = tables.Column(attrs={"td": {"class": "wrap"}})
    nature_label = tables.Column(
        "Nature of work", order_by="nature_of_work", attrs={"td": {"class": "wrap"}}
    )
    start_at = TimeColumn("Start")
    end_at = TimeColumn("End")
    curtailment_mw = NumberColumn("MW lost", places=2)


class _AwaitedColumn(tables.Column):  # type: ignore[misc]
    """Its cells are filled in after the page has loaded, from `outage-costs`."""

    def __init__(self, title: str, **options: object) -> None:
        super().__init__(title, accessor="pk", orderable=False, **options)

    def render(self, value: int, bound_column: tables.columns.BoundColumn) -> SafeString:
        return format_html('<span class="awaited" id="{}-{}">…</span>', bound_column.name, value)


class CostedOutageTable(OutageTable):
    curtailment_mw = NumberColumn("Most MW lost", places=2)
    start_at = TimeColumn("Start", attrs=_FOLDING)
    end_at = TimeColumn("End", attrs=_FOLDING)
    cover = _AwaitedColumn(COVER)
    cost = _AwaitedColumn(COST, attrs={"cell": {"class": "number"}})

    class Meta:
        template_name = "requests/costed_table.html"
        sequence = ("id", "resource", "sc", "status", "cover", "cost", "...")

    @property
    def outages(self) -> list[object]:
        return [row.record for row in self.paginated_rows]


class ListedOutageTable(OutageTable):
    """For rows that have `status_now`, as are the two below."""

    status = StatusColumn("Status", accessor="status_now")


class OutagePageTable(CostedOutageTable):
    status = StatusColumn("Status", accessor="status_now")

    Meta = CostedOutageTable.Meta  # A table does not inherit it.


class PeriodOutageTable(OutagePageTable):
    """Its MW and MWh are those of the days asked for."""

    curtailment_mw = NumberColumn("Most MW in period", places=2, accessor="most_mw")
    lost_ws = NumberColumn("MWh in period")

    class Meta(CostedOutageTable.Meta):
        exclude = ("kind",)

    def render_nature_label(self, record: Outage) -> SafeString:
        """With its kind, for which there is no room beside the two figures."""
        kind = record.get_kind_display()
        return format_html('{}<div class="muted">{}</div>', record.nature_label, kind)

    def render_lost_ws(self, value: int) -> str:
        return number_text(mwh(int(value)), 1)


class CorrectionTable(Table):
    id = tables.Column("No.", linkify=True)
    resource = tables.Column(
        linkify=lambda record: record.get_absolute_url(), order_by="outage__resource"
    )
    sc = tables.Column("SC", orderable=False)
    status = StatusColumn()
    summary = tables.Column("Asks for", orderable=False, attrs={"td": {"class": "wrap"}})
    received_at = TimeColumn("Received")
    stake_usd = DollarColumn("At stake")


class MatchTable(Table):
    id = tables.Column("No.", linkify=True)
    resource = tables.Column(
        accessor="filed__resource", linkify=lambda record: record.get_absolute_url()
    )
    sc = tables.Column("SC", accessor="filed__sc", orderable=False)
    status = StatusColumn()
    mrid = tables.Column("MRID", accessor="loaded__mrid")
    start_at = TimeColumn("Filed start", accessor="filed__start_at")
    filed_mw = NumberColumn("Filed (MW)", places=2, accessor="filed__curtailment_mw")
    loaded_mw = NumberColumn("Reported (MW)", places=2, accessor="loaded__curtailment_mw")
