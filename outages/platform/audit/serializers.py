from outages.platform.api.fields import RecordSerializer
from outages.platform.audit.models import Entry


class EntrySerializer(RecordSerializer):
    class Meta:
        model = Entry
        fields = (
            *("id", "at", "actor", "role", "via", "action"),
            *("record_type", "record_id", "record_label"),
            *("before", "after", "reason", "checks", "flagged", "digest"),
        )
