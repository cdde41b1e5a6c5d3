from django.http import HttpResponse
from django.utils.http import content_disposition_header


def as_download(content: bytes | str, file_name: str, media_type: str) -> HttpResponse:
    """An answer that a browser saves, and does not show."""
    disposition = content_disposition_header(as_attachment=True, filename=file_name)
    return HttpResponse(content, media_type, headers={"Content-Disposition": disposition})
