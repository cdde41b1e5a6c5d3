import django_tables2 as tables

from outages.platform.web.tables import NumberColumn, StatusColumn, Table, TimeColumn


class OutageTable(Table):
    id = tables.Column("No.", linkify=True)
    resource = tables.Column(linkify=lambda record: record.get_absolute_url())
    sc = tables.Column("SC", accessor="resource__sc")
    status = StatusColumn()
    kind = tables.Column(attrs={"td": {"class": "wrap"}})
    nature_label = tables.Column(
        "Nature of work", order_by="nature_of_work", attrs={"td": {"class": "wrap"}}
    )
    start_at = TimeColumn("Start")
    end_at = TimeColumn("End")
    curtailment_mw = NumberColumn("MW lost", places=2)
