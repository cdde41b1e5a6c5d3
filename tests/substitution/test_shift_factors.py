"""Pre-qualification by a study's shift factors (CAISO's manual, 9.3.1)."""

import pytest

from outages.platform.errors import RuleBroken
from substitution.prequalification import services
from substitution.prequalification.selectors import qualified_years
from substitution.selectors import exposures
from tests.support.cast import NOW, codes, short

HEADER = "resource_id,year,constraint,shift_factor"


def study(cast, year=2024, **factors):
    rows = [
        f"{code},{year},Line {number},{factor}"
        for code, own in factors.items()
        for number, factor in enumerate(own, start=1)
    ]
    cast.load("shift_factors", "\n".join([HEADER, *rows]))


def qualified(cast):
    codes_by_key = {cast.resource(code).pk: code for code in "CD"}
    return {codes_by_key[pk]: years for pk, years in qualified_years(cast.resource("A")).items()}


@pytest.mark.parametrize(
    ("own", "passes"),
    [
        (("0.28", "-0.12"), True),
        (("0.9", "0.9"), True),
        (("0.279999", "0.9"), False),
        (("0.9", "-0.120001"), False),
        (("0.9",), False),
    ],
)
def test_manual_9_3_1_no_factor_falls_short_by_more_than_two_percent(cast, own, passes):
    study(cast, A=("0.3", "-0.1"), C=own)
    assert qualified(cast) == ({"C": {2024}} if passes else {})


def test_manual_9_3_1_it_must_be_in_the_same_area_and_holds_for_its_year(cast):
    study(cast, 2025, A=["0.3"], C=["0.3"], D=["0.3"])
    assert qualified(cast) == {"C": {2025}}


def test_it_opens_real_time_cover_of_local_ra_until_a_coordinator_revokes_it(cast):
    cast.plans("A,2024-07-01,2024-07-31,0,100,LSE1")
    outage, hours = cast.file("2024-07-01", "2024-07-05"), ("2024-07-01 12:00", "2024-07-02")
    assert short(exposures([outage], now=NOW)[0].start_at) == "07-03 00:00"
    study(cast, A=["0.3"], C=["0.29"])
    assert short(exposures([outage], now=NOW)[0].start_at) == "07-01 11:00"
    assert cast.cover(outage, *hours, market="RT").status == "submitted"

    asked = cast.prequalify("A", "C", approve=False)
    who = {"actor": cast.coordinator, "now": NOW, "prequalification": asked}
    services.approve_prequalification(**who)  # The study is reason enough.
    services.revoke_prequalification(**who, reason="A line has been rebuilt.")
    with pytest.raises(RuleBroken) as refusal:
        cast.cover(outage, *hours, market="RT")
    assert codes(refusal) == ["local_day_ahead"]


def test_a_coordinator_overrules_the_study_only_with_a_reason(cast):
    study(cast, A=["0.3"], C=["0.1"])
    who = {"actor": cast.coordinator, "now": NOW}
    who["prequalification"] = cast.prequalify("A", "C", approve=False)
    with pytest.raises(RuleBroken) as refusal:
        services.approve_prequalification(**who)
    assert codes(refusal) == ["shift_factors"]
    services.approve_prequalification(**who, reason="The study is out of date.")
    assert qualified(cast) == {"C": {2024}}


def test_an_sc_is_told_each_verdict_and_only_staff_the_figures(cast):
    study(cast, A=["0.3"], C=["0.237"])
    query = "?resource=A&year=2024"
    pages = [
        cast.browser(who).get(f"/substitutions/compatible-buses/{query}").text
        for who in ("owner", "coordinator", "outsider")
    ]
    assert ["falls short by more than 0.02" in page for page in pages] == [True, True, False]
    assert ["0.063" in page for page in pages] == [False, True, False]
    (row,) = cast.api("owner").get(f"/api/v1/prequalifications/study/{query}").json()["results"]
    assert (row["substitute"], row["qualifies"]) == ("C", False)


@pytest.mark.parametrize("factor", ["1.01", "-2", "130%", "0.1234567"])
def test_a_file_with_a_bad_factor_is_refused_whole(cast, factor):
    with pytest.raises(RuleBroken, match="shift_factor"):
        study(cast, A=["0.3"], C=["0.3", factor])
    assert qualified(cast) == {}


def test_factors_copied_from_a_pdf_match_those_that_were_typed(cast):
    pasted = "C,2024,Gates\N{NO-BREAK SPACE}230,\N{MINUS SIGN}0.11"
    cast.load("shift_factors", "\n".join([HEADER, "A,2024,Gates 230,-0.1", pasted]))
    assert qualified(cast) == {"C": {2024}}
