import django_tables2 as tables

from outages.platform.web.tables import NumberColumn, Table


class ResourceTable(Table):
    code = tables.Column("Resource ID", linkify=True)
    name = tables.Column()
    sc = tables.Column("SC")
    technology = tables.Column()
    local_area = tables.Column("Local area")
    pmax_mw = NumberColumn("PMax (MW)", places=2)
