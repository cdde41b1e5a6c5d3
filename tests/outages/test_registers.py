"""What every reference table gets from its declaration."""

import pytest

from outages.platform.audit.record_types import RECORD_TYPES
from outages.platform.errors import RuleBroken
from outages.registers.register import registers
from tests.config.rows import FILES
from tests.support.cast import actions
from tests.support.database import everything
from tests.support.pages import as_sent


@pytest.mark.parametrize("register", registers(), ids=lambda each: each.kind)
def test_a_row_is_the_same_in_a_file_on_its_page_and_in_the_api(cast, register):
    browser, api, url = cast.browser("admin"), cast.api("admin"), f"/api/v1/{register.slug}/"
    cast.load("resources", FILES["resources"])
    assert [cast.load(register.kind, FILES[register.kind]).added for _ in "12"] == [1, 0]
    row, (sent,) = register.model.objects.get(), api.get(url).json()["results"]
    page = browser.get(row.get_absolute_url())

    assert browser.post(row.get_absolute_url(), as_sent(page, None)).status_code == 302
    assert api.post(url, sent).json() == sent
    assert actions(row) == ["created"]
    assert api.delete(f"{url}{row.pk}/").status_code == 204
    assert api.post(url, sent).json() | {"id": row.pk} == sent

    listing = page.context["list_url"]
    assert len(browser.get(f"{listing}?export=csv").text.splitlines()) == 2
    assert browser.post(f"{listing}new/", {}).context["form"].errors
    assert register.name in RECORD_TYPES


@pytest.mark.parametrize(
    ("kind", "old", "new", "cause"),
    [
        ("backstop_prices", "99.5", "99.555", "column price_usd: Give dollars and cents"),
        ("effectiveness", "50", "0.5", "It could be a share or a percentage"),
        ("transmission_cuts", "06-02", "05-02", "column end: The end must be after the start"),
        ("elcc", "wind", "gas", "Use one of: solar, wind"),
        ("local_areas", "2024", "24", "column year: Ensure this value is greater than"),
        ("load_shares", ",1", ",-1", "column load_mwh"),
        ("nqc", "A,", "AA,", "No resource has the ID"),
    ],
)
def test_a_bad_cell_is_named_and_nothing_is_stored(cast, kind, old, new, cause):
    before = everything()
    with pytest.raises(RuleBroken, match=cause):
        cast.load(kind, FILES[kind].replace(old, new))
    assert everything() == before


def test_a_column_left_out_keeps_its_value_and_a_blank_cell_clears_it(cast):
    def load(column, cell):
        cast.load(
            "area_requirements", f"lse,tac_area,month,peak_demand_mw{column}\nL,PGE,2024-07,9{cell}"
        )
        return cast.api("admin").get("/api/v1/area-requirements/").json()["results"][0]["local_mw"]

    assert [load(",local_mw", ",5"), load("", ""), load(",local_mw", ",")] == [
        "5.0000",
        "5.0000",
        "0.0000",
    ]
