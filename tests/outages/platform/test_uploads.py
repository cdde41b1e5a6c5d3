"""Staff upload history: a preview first, and then all of it or none."""

from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from outages.fleet.models import Resource
from outages.platform.accounts.models import User
from outages.platform.errors import Conflict, Forbidden, RuleBroken
from outages.platform.files.loading import kinds_for
from outages.platform.uploads import lifecycle, services
from outages.platform.uploads.models import Upload, UploadedFile
from tests.support.cast import RESOURCES, ROLES, actions, fresh
from tests.support.pages import as_sent
from tests.support.uploads import confirm, counts, errors, send, worked

FLEET = RESOURCES.replace("storage,60", "storage,70") + "E,Unit E,OWN,wind,5,\n"


def test_the_preview_stores_nothing_and_says_what_confirming_then_does(cast):
    upload = send(cast.admin, "resources", FLEET)

    assert (upload.status, counts(upload)) == ("previewed", [1, 1, 3])
    assert upload.outcome["examples"][0] == "Updated, D: pmax_mw 60 → 70"
    assert (Resource.objects.count(), cast.resource("D").pmax_mw) == (4, 60)

    stored = confirm(cast.admin, upload)

    assert (stored.status, stored.outcome) == ("stored", upload.outcome)
    assert (Resource.objects.count(), cast.resource("D").pmax_mw) == (5, 70)
    assert actions(stored) == ["sent", "previewed", "confirmed", "stored"]
    assert UploadedFile.objects.get().content is None
    with pytest.raises(Conflict, match="is stored"):
        confirm(cast.admin, upload)


def test_all_the_errors_come_together(cast):
    upload = send(cast.admin, "resources", FLEET + "F,F,OWN,coal,1,", "not a table")
    assert upload.status == "refused"
    assert [each.partition(":")[0] for each in errors(upload)] == [
        "file-1.csv, row 7, column technology",
        "file-2.csv",
        "Nothing was loaded",
    ]


def test_each_role_has_its_own_kinds(cast):
    filed = ["outages", "ra_plans", "substitutions", "supply_plans", "wind_and_solar"]
    assert list(kinds_for(cast.owner)) == filed
    assert "bids" in kinds_for(cast.settlement)
    for actor, kind in ((cast.owner, "resources"), (cast.coordinator, "outages")):
        with pytest.raises(Forbidden, match="You cannot upload"):
            send(actor, kind, FLEET)


def test_a_sender_who_has_lost_the_role_stores_nothing(cast):
    upload = send(cast.admin, "resources", FLEET)
    upload = services.confirm_upload(actor=cast.admin, now=timezone.now(), upload=upload)
    User.objects.filter(username="admin").update(role="auditor")
    assert errors(worked(upload)) == ["Its sender's account has changed since it was sent."]
    assert Resource.objects.count() == 4


def test_an_unconfirmed_upload_expires_with_its_content(cast, clock):
    upload = send(cast.admin, "resources", FLEET)
    for hours, status in ((24, "previewed"), (1, "expired")):
        clock.shift(timedelta(hours=hours))
        lifecycle.expire_uploads(now=timezone.now())
        assert fresh(upload).status == status
    assert UploadedFile.objects.get().content is None


def test_too_much_is_refused_before_it_is_kept(cast, monkeypatch):
    monkeypatch.setattr(services, "MOST_MEGABYTES", 0)
    with pytest.raises(RuleBroken, match="Send at most 0 MB"):
        send(cast.admin, "resources", FLEET)
    assert not Upload.objects.exists()


@pytest.mark.parametrize("export", ["csv", "xlsx"])
def test_every_template_can_be_sent_back(cast, export):
    for who in set(ROLES) - {"auditor", "outsider"}:
        actor, browser = getattr(cast, who), cast.browser(who)
        for kind in kinds_for(actor):
            template = browser.get(f"/uploads/templates/{kind}/?export={export}").content
            upload = send(actor, kind, template)
            assert (kind, errors(upload), counts(upload)) == (kind, [], [0, 0, 0])
            services.discard_upload(actor=actor, now=timezone.now(), upload=upload)


def test_from_the_page(cast):
    browser = cast.browser("admin")
    files = [SimpleUploadedFile(name, FLEET.encode()) for name in ("a.csv", "b.csv")]
    form = as_sent(page := browser.get("/uploads/new/?kind=resources"), "upload", files=files)
    assert "technology, pmax_mw, [pmin_mw]" in page.text

    page = browser.post("/uploads/new/", form, follow=True)
    assert "Waiting for a worker" in page.text
    upload = worked(Upload.objects.get())
    assert "b.csv is a copy of a.csv" in browser.get(upload.get_absolute_url()).text
    browser.post(upload.get_absolute_url(), {"action": "confirm"})

    assert worked(fresh(upload)).status == "stored"


def test_from_the_api(cast):
    api = cast.api("admin")

    def post(kind):
        body = {"kind": kind, "files": [SimpleUploadedFile("a.csv", FLEET.encode())]}
        return api.post("/api/v1/uploads/", body, "multipart", headers={"Idempotency-Key": "k"})

    first, again, other = post("resources"), post("resources"), post("nqc")

    assert (first.status_code, again.json(), other.status_code) == (202, first.json(), 409)
    url = f"/api/v1/uploads/{worked(Upload.objects.get()).pk}/"
    assert api.get(url).json()["outcome"]["added"] == 1
    assert api.post(f"{url}confirm/").json()["status"] == "storing"
