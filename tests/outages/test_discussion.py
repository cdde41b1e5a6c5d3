import hashlib

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from outages.discussion.models import Attachment, Comment
from outages.platform.audit.selectors import history_of
from tests.support.database import everything

PAGE = b"<script>alert(1)</script>"


def upload(content=PAGE, name="report.html"):
    return SimpleUploadedFile(name, content, "text/html")


def test_a_comment_is_audited_told_to_the_other_side_and_shown_as_text(cast):
    outage = cast.request()
    cast.api("owner").post(f"/api/v1/outages/{outage.pk}/comments/", {"text": "<b>Ready</b>"})

    assert history_of(outage).first().after == {"comment": "<b>Ready</b>"}
    assert cast.inbox("coordinator") == [f"{outage} has a comment from owner"]
    assert cast.inbox("owner") == []
    assert "&lt;b&gt;Ready" in cast.browser("coordinator").get(outage.get_absolute_url()).text


def test_a_comment_on_a_draft_stays_with_its_sc(cast):
    cast.browser("owner").post(
        f"/outages/{cast.request(draft=True).pk}/comment/", {"text": "Check."}
    )
    assert (len(cast.inbox("colleague")), cast.inbox("coordinator")) == (1, [])


def test_a_file_comes_back_whole_and_only_as_a_download(cast):
    outage = cast.request()
    cast.browser("owner").post(f"/outages/{outage.pk}/comment/", {"file": upload()})
    answer = cast.browser("coordinator").get(Attachment.objects.get().get_absolute_url())

    assert answer.getvalue() == PAGE
    assert answer["Content-Disposition"] == 'attachment; filename="report.html"'
    assert (answer["Content-Type"], answer["X-Content-Type-Options"]) == (
        "application/octet-stream",
        "nosniff",
    )
    assert hashlib.sha256(PAGE).hexdigest() in history_of(outage).first().after["file"]


@pytest.mark.parametrize(
    ("size", "saved"), [(0, False), (10 * 2**20, True), (10 * 2**20 + 1, False)]
)
def test_a_refused_file_takes_its_comment_with_it_and_keeps_the_text(cast, size, saved):
    url, browser = f"/outages/{cast.request().pk}/comment/", cast.browser("owner")
    page = browser.post(url, {"text": "See the file.", "file": upload(b"x" * size)}, follow=True)
    assert (Comment.objects.exists(), Attachment.objects.exists()) == (saved, saved)
    assert "See the file." in page.text


def test_an_upload_honours_its_idempotency_key(cast):
    api, url = cast.api("owner"), f"/api/v1/outages/{cast.request().pk}/attachments/"

    def send(content):
        return api.post(
            url, {"file": upload(content)}, format="multipart", headers={"Idempotency-Key": "k"}
        )

    first = send(b"one")
    before = everything()
    assert (send(b"one").json(), send(b"two").status_code) == (first.json(), 409)
    assert everything() == before
    assert api.get(f"/api/v1/attachments/{first.json()['id']}/content/").getvalue() == b"one"


def test_a_withdrawn_file_is_left_to_those_who_oversee(cast):
    cast.browser("owner").post(f"/outages/{cast.request().pk}/comment/", {"file": upload()})
    url = Attachment.objects.get().get_absolute_url()
    assert cast.browser("colleague").post(url + "withdraw/").status_code == 403
    cast.browser("owner").post(url + "withdraw/")
    readers = ("owner", "coordinator", "auditor")
    assert [cast.browser(who).get(url).status_code for who in readers] == [404, 404, 200]
