from django.db.models import QuerySet

from outages.discussion.models import Attachment
from outages.platform.accounts.actors import Actor
from outages.requests.selectors import outages_for


def attachments_for(actor: Actor) -> QuerySet[Attachment]:
    """A withdrawn file is kept, but only for those who oversee."""
    rows = Attachment.objects.filter(outage__in=outages_for(actor)).defer("content")
    rows = rows.select_related("author")
    return rows if actor.oversees else rows.filter(withdrawn_at=None)
