import django_tables2 as tables

from outages.platform.web.tables import NumberColumn, StatusColumn, Table, TimeColumn


class SubstitutionTable(Table):
    id = tables.Column("No.", linkify=True)
    resource = tables.Column(
        "Covers", accessor="outage__resource", linkify=lambda record: record.get_absolute_url()
    )
    sc = tables.Column("SC", accessor="outage__resource__sc")
    status = StatusColumn()
    substitute_codes = tables.Column(
        "Substitutes", orderable=False, attrs={"td": {"class": "wrap"}}
    )
    market = tables.Column()
    product = tables.Column()
    start_at = TimeColumn("Start")
    end_at = TimeColumn("End")
    total_mw = NumberColumn("MW", places=2, orderable=False)
