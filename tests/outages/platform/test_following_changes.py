"""A copy that follows `changed_after` is always the list itself."""

import base64

import pytest
from django.db import transaction

from outages.fleet.services import grant_exemption
from outages.platform.accounts.services import update_user
from settlement.statements.issuing.forecast import refresh_forecast
from tests.support.cast import NOW
from tests.support.settling import register

OUTAGES = "/api/v1/outages/"


class Copy:
    """Kept as docs/api.md says."""

    def __init__(self, api, path, key="id", **filters):
        self.api, self.url, self.key, self.filters = api, f"/api/v1/{path}/", key, filters
        answer = api.get(self.url, filters)
        self.ids, self.position = self._ids(answer), answer["Audit-Position"]

    def _ids(self, answer):
        return {each[self.key] for each in answer.json()["results"]}

    def catch_up(self):
        """Returns what it gained, what it lost, and whether it had to take the whole list."""
        answer = self.api.get(self.url, self.filters | {"changed_after": self.position})
        before, is_whole = self.ids, answer.json()["is_whole"]
        kept = set() if is_whole else before - set(answer.json()["removed"])
        self.ids, self.position = kept | self._ids(answer), answer["Audit-Position"]
        assert self.ids == self._ids(self.api.get(self.url, self.filters))
        return self.ids - before, before - self.ids, is_whole


def test_records_come_and_go_with_a_resource_that_changes_hands(cast):
    outage = cast.file("2024-08-05", "2024-08-06")
    buyer, seller, staff = (Copy(cast.api(w), "outages") for w in ("outsider", "owner", "auditor"))
    register(cast, "A", pmax=120)
    assert buyer.catch_up() == seller.catch_up() == (set(), set(), False)

    register(cast, "A", sc="RIVAL", effective_date="2024-08-01")

    assert buyer.catch_up() == ({outage.pk}, set(), True)
    assert seller.catch_up() == (set(), {outage.pk}, True)
    assert staff.catch_up() == buyer.catch_up() == (set(), set(), False)


def test_and_with_a_user_who_changes_role(cast):
    rivals, copy = cast.file(on="RIVAL_B"), Copy(cast.api("owner"), "outages")
    changes = {"role": "coordinator", "organisation": None}
    update_user(actor=cast.admin, now=NOW, user=cast.owner.user, changes=changes)
    assert copy.catch_up() == ({rivals.pk}, set(), True)


def test_and_with_an_lse_that_changes_its_sc(cast):
    cast.load("flexible_requirements", "lse,month,mw\nLSE1,2024-09,5")
    gains, loses = (Copy(cast.api(who), "flexible-requirements") for who in ("outsider", "owner"))
    cast.load("lse_scs", "lse,sc\nLSE1,OWN")
    (row,), _, _ = loses.catch_up()
    cast.load("lse_scs", "lse,sc\nLSE1,RIVAL")
    assert (gains.catch_up()[0], loses.catch_up()[1]) == ({row}, {row})


def test_a_removal_is_named_to_staff_and_never_to_a_rival(cast):
    cast.load("nqc", "resource_id,month,nqc_mw\nA,2024-07,90\nC,2024-07,90")
    staff, owner, rival = (Copy(cast.api(who), "nqc") for who in ("admin", "owner", "outsider"))
    position, gone = rival.position, min(staff.ids)
    assert staff.api.delete(f"/api/v1/nqc/{gone}/").status_code == 204
    assert (staff.catch_up(), owner.catch_up()) == ((set(), {gone}, False), (set(), {gone}, True))
    assert rival.api.get(rival.url, {"changed_after": position}).json()["removed"] == []


def test_a_record_that_leaves_the_filter_is_removed(cast):
    request = cast.request()
    copy = Copy(cast.api("owner"), "outages", status="submitted")
    cast.accept(request)
    assert copy.catch_up() == (set(), {request.pk}, False)


def test_rows_that_come_and_go_with_no_entry_of_their_own(cast):
    day, api, outage = NOW.date(), cast.api("admin"), cast.file()
    dates = {"start_date": day, "end_date": day}
    granted = grant_exemption(
        actor=cast.admin, now=NOW, resource=cast.resource("A"), ground="qf", **dates
    )
    exemptions, explanations, runs = (
        Copy(api, each) for each in ("exemptions", "explanations", "settlement-runs")
    )
    api.delete(f"/api/v1/exemptions/{granted.pk}/")
    cast.edit(outage, mw=1)
    refresh_forecast(now=NOW)
    assert exemptions.catch_up()[1] == {granted.pk}
    assert (len(explanations.catch_up()[1]), bool(runs.catch_up()[0])) == (1, True)


def test_a_position_that_the_trail_never_had_or_has_lost_is_refused(cast):
    api = cast.api("owner")
    with transaction.atomic():  # As all that a restore takes back.
        cast.request(mw=10)
        lost = api.get(OUTAGES)
        transaction.set_rollback(True)
    answer = api.get(OUTAGES, {"changed_after": lost["Audit-Position"]})
    assert (answer.status_code, answer.json()["errors"][0]["code"]) == (409, "unknown_position")
    cast.request(mw=20)
    assert api.get(OUTAGES, {"changed_after": lost["Audit-Mark"]}).status_code == 409
    assert api.get(OUTAGES, {"changed_after": api.get(OUTAGES)["Audit-Mark"]}).status_code == 200
    assert api.get(OUTAGES, {"changed_after": "-1"}).status_code == 400


@pytest.mark.parametrize("cursor", [b"p=abc", b"p=" + b"9" * 30, b"p=%00", b"o=-1", b"\xff", None])
def test_a_bad_cursor_is_refused(cast, cursor):
    given = base64.b64encode(cursor).decode() if cursor else "é"
    answer = cast.api("owner").get(OUTAGES, {"cursor": given})
    assert (answer.status_code, answer.json()["errors"][0]["field"]) == (404, "cursor")
