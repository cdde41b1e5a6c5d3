"""The NQC list gives local areas from the start of its year."""

from datetime import date

import pytest
from django.utils import timezone

from outages.platform.files.loading import load_files
from outages.ratings.loaders import MONTHS
from tests.support.cast import SYSTEM, actions

HEADER = "resource_id,name,sc,technology,pmax_mw,effective_date\n"


def load_nqc_list(cast, year, **areas):
    rows = (f"{code},{area}{',50' * 12}" for code, area in areas.items())
    path = cast.folder / f"nqc-{year}.csv"
    path.write_text("\n".join([f"Resource ID,Local Area,{','.join(MONTHS)}", *rows]))
    given = {"paths": [path], "stand_ins": {"year": str(year)}}
    return load_files(actor=SYSTEM, now=timezone.now(), kind="nqc", **given)


def areas(cast, code, years=range(2023, 2028)):
    return [cast.resource(code).on(date(year, 12, 1)).local_area for year in years]


def test_a_move_leaves_earlier_years_alone_and_is_audited_once(cast):
    before = actions(cast.resource("A"))

    assert load_nqc_list(cast, 2025, A="Kern", C="CAISO System").changed == 2
    assert load_nqc_list(cast, 2025, A="Kern", C="CAISO System").changed == 0

    assert areas(cast, "A") == ["Fresno", "Fresno", "Kern", "Kern", "Kern"]
    assert areas(cast, "C") == ["Fresno", "Fresno", "", "", ""]
    assert actions(cast.resource("A")) == [*before, "updated"]


def test_a_first_area_fills_a_blank_but_not_one_that_a_list_gave(cast):
    load_nqc_list(cast, 2024, D="Kern", RIVAL_B="CAISO System")
    load_nqc_list(cast, 2025, RIVAL_B="Kern")

    assert areas(cast, "D") == ["Kern"] * 5
    assert areas(cast, "RIVAL_B") == ["", "", "Kern", "Kern", "Kern"]


@pytest.mark.parametrize("years", [(2025, 2026), (2026, 2025)])
def test_lists_may_come_in_any_order(cast, years):
    for year in years:
        load_nqc_list(cast, year, A={2025: "Kern", 2026: "Fresno"}[year])

    assert areas(cast, "A") == ["Fresno", "Fresno", "Kern", "Fresno", "Fresno"]


def test_other_versions_keep_their_dates_and_figures(cast):
    cast.load("resources", f"{HEADER}A,Unit A,RIVAL,gas,120,2025-08-01")

    load_nqc_list(cast, 2025, A="Kern")

    versions = cast.resource("A").versions
    assert [(v.effective_date, v.sc.code, v.pmax_mw, v.local_area) for v in versions] == [
        (None, "OWN", 100, "Fresno"),
        (date(2025, 1, 1), "OWN", 100, "Kern"),
        (date(2025, 8, 1), "RIVAL", 120, "Kern"),
    ]
