import django_tables2 as tables

from outages.platform.audit.models import Entry
from outages.platform.web.tables import Table, TimeColumn


class EntryTable(Table):
    id = tables.Column("No.", linkify=True)
    at = TimeColumn("When")
    actor = tables.Column("Who")
    action = tables.TemplateColumn(
        '{{ record.action_label }} {% if record.flagged %}{% badge "flagged" %}{% endif %}'
    )
    record_label = tables.Column("Record", linkify=lambda record: record.record_url)
    reason = tables.Column(orderable=False, attrs={"td": {"class": "wrap"}})

    def render_record_label(self, record: Entry) -> str:
        return record.record_text

    def render_reason(self, record: Entry) -> str:
        return record.reason_text
