"""Files on a dispute."""

import hashlib
import io
import zipfile

from django.core.files.uploadedfile import SimpleUploadedFile

from outages.platform.audit.selectors import history_of
from settlement.disputes import services
from settlement.disputes.models import Dispute
from tests.settlement.test_disputes import NOW, URL, dispute
from tests.support.cast import actions
from tests.support.database import everything

LOG = b"<p>Back at 14:00</p>"


def upload(content=LOG, name="log.html"):
    return SimpleUploadedFile(name, content, "text/html")


def attach(api, filed, *file):
    return api.post(f"{URL}{filed.pk}/attachments/", {"file": upload(*file)}, format="multipart")


def refusal(answer):
    return answer.status_code, answer.json()["errors"][0]["code"]


def test_a_dispute_is_filed_with_its_file_or_not_at_all(cast, july, clock):
    clock.move_to(NOW)
    browser = cast.browser("owner")
    url = f"{july.lines.get(resource__code='A').get_absolute_url()}dispute/"

    page = browser.post(url, {"grounds": "See the log.", "file": upload(b"x" * (10 * 2**20 + 1))})
    assert ("at most 10 MB" in page.text, "See the log." in page.text) == (True, True)
    assert not Dispute.objects.exists()
    browser.post(url, {"grounds": "See the log.", "file": upload()})

    filed, staff = Dispute.objects.get(), cast.browser("settlement")
    address = filed.attachments.get().get_absolute_url()
    assert f'href="{address}"' in staff.get(filed.get_absolute_url()).text
    answer = staff.get(address)
    assert (answer.getvalue(), answer["Content-Type"]) == (LOG, "application/octet-stream")
    assert hashlib.sha256(LOG).hexdigest() in history_of(filed).first().after["file"]


def test_each_side_attaches_until_the_answer_and_the_other_is_told(cast, july, monkeypatch):
    monkeypatch.setattr(services, "MOST_ATTACHMENTS", 1)
    filed, sc, staff = dispute(cast, july), cast.api("owner"), cast.api("settlement")

    first = attach(sc, filed).json()
    assert refusal(attach(sc, filed, b"More")) == (400, "too_many")
    assert refusal(attach(staff, filed)) == (400, "duplicate")
    cast.browser("settlement").post(
        f"{filed.get_absolute_url()}attach/", {"file": upload(b"0 MW", "meter.csv")}
    )

    assert cast.inbox("settlement")[-1] == f"{filed} has a file from owner"
    assert cast.inbox("owner")[-1] == f"{filed} has a file from settlement"
    listed = sc.get(f"{URL}{filed.pk}/attachments/").json()["results"]
    assert [(e["name"], e["size"]) for e in listed] == [("meter.csv", 4), ("log.html", 20)]
    staff.post(f"{URL}{filed.pk}/reject/", {"reason": "The meter shows 0 MW."})
    before = everything()
    assert refusal(attach(sc, filed, b"Late")) == (409, "wrong_state")
    withdrawal = sc.post(f"/api/v1/dispute-attachments/{first['id']}/withdraw/")
    assert (refusal(withdrawal), everything()) == ((409, "wrong_state"), before)


def test_only_its_author_withdraws_a_file_and_auditors_keep_it(cast, july):
    filed = dispute(cast, july)
    url = f"/api/v1/dispute-attachments/{attach(cast.api('owner'), filed).json()['id']}/"

    assert cast.api("colleague").post(f"{url}withdraw/").status_code == 403
    assert cast.api("owner").post(f"{url}withdraw/").json()["withdrawn_at"]

    readers = ("owner", "settlement", "auditor")
    assert [cast.api(who).get(f"{url}content/").status_code for who in readers] == [404, 404, 200]
    assert actions(filed) == ["filed", "file_attached", "file_withdrawn"]
    packed = cast.browser("auditor").get(f"/audit/dispute/{filed.pk}/file/").content
    archive = zipfile.ZipFile(io.BytesIO(packed))
    assert [archive.read(name) for name in archive.namelist() if "/" in name] == [LOG]
