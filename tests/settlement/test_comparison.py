import pytest

from outages.platform.errors import RuleBroken
from tests.support.database import everything

HEADER = "month,resource_id,product,charge_usd,payment_usd\n"


def compared(api, run, path):
    answer = api.get(f"/api/v1/settlement-runs/{run.pk}/{path}").json()
    if "errors" in answer:
        return answer["errors"][0]["message"]
    return {each["resource_id"]: each["other_usd"] for each in answer["differences"]}


@pytest.mark.parametrize(
    ("query", "amounts"),
    [
        ("", {}),
        ("rules=raaim-2016", {}),
        ("name=soft_offer_cap&value=10", {"A": "103363.64", "RIVAL_B": "-54000.00"}),
        ("name=exempt_natures&value=PLANT_TROUBLE", {"A": "0.00", "RIVAL_B": "0.00"}),
        ("rules=scp&standard=96", {"A": "95849.09", "RIVAL_B": "-53160.00"}),  # $70,880 / 12
    ],
)
def test_a_month_under_other_terms_stores_nothing(cast, july, query, amounts):
    api = cast.api("auditor")
    before = everything()
    assert compared(api, july, f"what-if/?{query}") == amounts
    assert everything() | {"Token": []} == before | {"Token": []}


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("name=soft_offer_cap&value=much", "number"),
        ("value=10", "Choose the market value"),
        ("rules=scp", "needs an availability standard"),
        ("standard=96", "only to the scp rules"),
    ],
)
def test_terms_that_cannot_apply_are_refused(cast, july, query, cause):
    assert cause in compared(cast.api("owner"), july, f"what-if/?{query}")
    assert cause in cast.browser("owner").get(f"/settlement/{july.pk}/what-if/?{query}").text


def test_an_sc_gets_only_its_own_charges(cast, july):
    path = "what-if/?name=soft_offer_cap&value=10"
    assert compared(cast.api("owner"), july, path) == {"A": "103363.64"}
    assert compared(cast.api("outsider"), july, path) == {}


def test_the_operators_amounts_are_listed_where_they_differ(cast, july):
    staff = cast.api("settlement")
    assert "No operator's amount is loaded" in compared(staff, july, "operator/")
    cast.load("operator_amounts", HEADER + '2024-07,A,generic,"$75,868.91",\n2024-07,C,generic,5,')
    assert compared(staff, july, "operator/") == {"C": "5.00"}

    cast.load("operator_amounts", HEADER + '2024-07,RIVAL_B,generic,,"(39,636.01)"')

    assert compared(staff, july, "operator/") == {"C": "5.00", "RIVAL_B": "-39636.01"}
    exported = cast.browser("outsider").get(f"/settlement/{july.pk}/operator/?export=csv").text
    assert exported.splitlines()[1:] == ["RIVAL_B,generic,-39636.00,-39636.01,-0.01"]


@pytest.mark.parametrize(
    ("amounts", "cause"),
    [("1.005,", "at most two decimals"), (",5", "payments negative"), ("-5,", "are positive")],
)
def test_an_amount_with_the_wrong_sign_or_part_of_a_cent_is_refused(cast, amounts, cause):
    with pytest.raises(RuleBroken, match=cause):
        cast.load("operator_amounts", f"{HEADER}2024-07,A,generic,{amounts}")
