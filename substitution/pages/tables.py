import django_tables2 as tables

from outages.platform.web.tables import NumberColumn, StatusColumn, Table, TimeColumn
from substitution.models import Substitution, with_moves

_FIRST = ("id", "resource", "sc", "status", "total_mw", "in_force_mw", "start_at", "end_at")


class SubstitutionTable(Table):
    id = tables.Column("No.", linkify=True)
    resource = tables.Column(
        "Covers", accessor="outage__resource", linkify=lambda record: record.get_absolute_url()
    )
    sc = tables.Column("SC", order_by="outage__resource__sc")
    status = StatusColumn()
    substitute_codes = tables.Column(
        "Substitutes", orderable=False, attrs={"td": {"class": "wrap"}}
    )
    market = tables.Column()
    product = tables.Column()
    start_at = TimeColumn("Start")
    end_at = TimeColumn("End")
    total_mw = NumberColumn("MW", orderable=False)
    in_force_mw = NumberColumn("In force (MW)", places=2, orderable=False)

    def before_render(self, request: object) -> None:
        """The page has the MW and the period beside the status. Exports keep their order."""
        with_moves(row.record for row in self.paginated_rows)
        first = [name for name in _FIRST if name in self.columns]
        self.sequence = [*first, "..."]

    def render_in_force_mw(self, record: Substitution) -> str:
        return record.in_force_text
