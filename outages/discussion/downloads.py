from io import BytesIO

from django.http import FileResponse

from outages.discussion.models import StoredFile


def download(attachment: StoredFile) -> FileResponse:
    """Always saved, never shown: a browser must not run what a user sent as this site's page."""
    return FileResponse(
        BytesIO(attachment.content),
        as_attachment=True,
        filename=attachment.name,
        content_type="application/octet-stream",
    )
