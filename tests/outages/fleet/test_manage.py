import pytest

from outages.fleet.models import Exemption
from outages.platform.accounts.models import Organisation
from outages.platform.audit.selectors import history_of

NEW = {
    "name": "Unit 5",
    "technology": "gas",
    "pmax_mw": "50.25",
    "pmin_mw": "0",
    "startup_minutes": 0,
}


def test_an_admin_adds_and_edits_a_resource_from_pages(cast):
    browser, form = cast.browser("admin"), NEW | {"sc": Organisation.objects.get(code="OWN").pk}
    url = browser.post("/resources/new/", form | {"code": "UNIT 5"}).url
    assert 'value="50.25"' in browser.get(url + "edit/").text
    browser.post(url + "edit/", form | {"pmin_mw": "10", "extent": "correction"})

    entries = history_of(cast.resource("UNIT 5"))
    assert [entry.action for entry in entries] == ["updated", "created"]
    assert entries[0].changes == [("pmin_mw", "0", "10")]
    assert cast.api("owner").get("/api/v1/resources/UNIT 5/").json()["pmin_mw"] == "10.0000"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"resource_id": "a"}, "already has that ID"),
        ({"resource_id": "=A/B"}, "An ID starts with a letter or digit"),
        ({"pmin_mw": "51"}, "PMin cannot be above PMax"),
        ({"sc": "LSE1"}, "does not exist"),
    ],
)
def test_a_bad_resource_is_refused(cast, change, cause):
    body = NEW | {"resource_id": "E", "sc": "OWN"} | change
    answer = cast.api("admin").post("/api/v1/resources/", body)
    assert answer.status_code == 400
    assert cause in answer.json()["errors"][0]["message"]


def test_an_id_never_changes(cast):
    answer = cast.api("admin").patch("/api/v1/resources/A/", {"resource_id": "Z"})
    assert (answer.status_code, answer.json()["errors"][0]["code"]) == (400, "read_only")


def test_outages_follow_a_resource_to_its_new_sc_and_settled_lines_do_not(cast):
    outage, line = cast.file(), cast.settle().lines.get(resource__code="A")
    cast.api("admin").patch("/api/v1/resources/A/", {"sc": "RIVAL"})

    def sees(who):
        return [
            cast.browser(who).get(each.get_absolute_url()).status_code for each in (outage, line)
        ]

    assert (sees("owner"), sees("outsider")) == ([404, 200], [200, 404])


def test_exemptions_are_recorded_and_removed_with_entries(cast):
    browser, resource = cast.browser("admin"), cast.resource("A")
    url, form = f"/resources/{resource.pk}/exempt/", {"ground": "qf", "start_date": "2024-07-01"}
    assert "cannot be before" in browser.post(url, form | {"end_date": "2024-06-30"}).text
    assert "QF contract" in browser.post(url, form | {"end_date": "2024-07-31"}, follow=True).text
    browser.post(f"/exemptions/{Exemption.objects.get().pk}/remove/")

    assert not Exemption.objects.exists()
    assert [e.action for e in history_of(resource)[:2]] == [
        "exemption_removed",
        "exemption_granted",
    ]
