import django_tables2 as tables

from outages.fleet.models import Technology
from outages.platform.web.tables import NumberColumn, Table


class ResourceTable(Table):
    """Of rows from `selectors.as_shown`."""

    code = tables.Column("Resource ID", linkify=True)
    name = tables.Column()
    sc = tables.Column("SC", accessor="shown_sc")
    technology = tables.Column("Technology", accessor="shown_technology")
    local_area = tables.Column("Local area", accessor="shown_local_area")
    pmax_mw = NumberColumn("PMax (MW)", places=2, accessor="shown_pmax_mw")

    def render_technology(self, value: str) -> str:
        return str(Technology(value).label)
