"""CAISO's own files, as downloaded."""

import csv
from collections import Counter
from decimal import Decimal

import pytest

from outages.fleet.models import Resource
from outages.platform.errors import RuleBroken
from outages.platform.files.loading import load_files
from outages.ratings.models import Nqc
from tests.support.cast import NOW, SYSTEM
from tests.support.pages import book_of
from tests.support.processes import SHARED

OASIS = SHARED / "data" / "oasis" / "generating-capability-2019.csv"
LIST = """RESOURCE_ID,PARENT_RESOURCE_ID,GEN_UNIT_NAME,NET_DEPENDABLE_CAPACITY,ENERGY_SOURCE
DAM,,The dam,30.5,WATER
DAM_1,DAM,Its first unit,15,WATER
RIVAL_B,,Renamed,210,SUN
"""
MONTHS = ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"]
NQC = [
    ["Resource ID", "Local Area", "Generator Name", *MONTHS, "Dispatchable"],
    ["A", "San Diego-IV", "Unit A", *range(1, 13), "Y"],
    ["D", "SanDiego-IV", "Unit D", *[60] * 11, None, "Y"],
    ["C", "CAISO System", "Unit C", *[99.5] * 12, "N"],
    ["ELSEWHERE", "Kern", "Not ours", *[1] * 12, "N"],
]


def load(cast, kind, content, **stand_ins):
    path = cast.folder / "download"
    path.write_bytes(content)
    return load_files(actor=SYSTEM, now=NOW, kind=kind, paths=[path], stand_ins=stand_ins)


def test_the_capability_list_needs_an_sc(cast):
    with pytest.raises(RuleBroken, match="Give one with --sc"):
        load(cast, "resources", LIST.encode())


def test_the_capability_list_leaves_out_parts_and_moves_no_known_resource(cast):
    load(cast, "resources", LIST.encode(), sc="OWN")

    found = Resource.objects.filter(code__in=["DAM", "DAM_1", "RIVAL_B"]).order_by("code")
    assert list(found.values_list("code", "sc__code", "technology", "pmax_mw")) == [
        ("DAM", "OWN", "hydro", Decimal("30.5")),
        ("RIVAL_B", "RIVAL", "gas", 210),
    ]


@pytest.mark.skipif(not OASIS.exists(), reason="needs ../shared/data/oasis")
def test_the_real_capability_list(cast):
    with OASIS.open(encoding="utf-8-sig") as text:
        whole = [row for row in csv.DictReader(text) if not row["PARENT_RESOURCE_ID"].strip()]

    outcome = load(cast, "resources", OASIS.read_bytes(), sc="NEW")

    stored = Counter(Resource.objects.filter(sc__code="NEW").values_list("technology", flat=True))
    assert outcome.added == stored.total() == len({row["RESOURCE_ID"] for row in whole})
    assert stored["solar"] == sum(row["ENERGY_SOURCE"] == "SUN" for row in whole)


def test_the_nqc_workbook(cast):
    sheets = {"Notes": [["Read me"]], "2026 Other": NQC[:1], "2026 NQC List": NQC}

    outcome = load(cast, "nqc", book_of(sheets))

    nqc = {(row.resource.code, str(row.month)): row.mw for row in Nqc.objects.all()}
    assert (len(nqc), nqc["A", "2026-07"], nqc["C", "2026-12"]) == (35, 7, Decimal("99.5"))
    areas = [cast.resource(code).local_area for code in "ADC"]
    assert areas == ["San Diego-IV", "San Diego-IV", ""]
    assert "Left out as not registered: 1 resource, such as ELSEWHERE." in outcome.warnings
    assert load(cast, "nqc", book_of(sheets)).changed == 0


@pytest.mark.parametrize("names", [["2025 NQC List", "2026 NQC List"], ["Sheet1"]])
def test_a_year_that_the_workbook_leaves_open_must_be_given(cast, names):
    content = book_of(dict.fromkeys(names, NQC))
    with pytest.raises(RuleBroken, match="the year"):
        load(cast, "nqc", content)
    load(cast, "nqc", content, year="2026")
    assert {row.month_date.year for row in Nqc.objects.all()} == {2026}
