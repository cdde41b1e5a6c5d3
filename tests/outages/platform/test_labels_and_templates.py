"""A file may use the words that pages show, and may start from a template."""

import csv
import io

import pytest
from django.urls import reverse

from outages.fleet.models import Resource
from outages.platform.files import limits, loading
from outages.platform.files.bundles import Given
from outages.platform.files.examples import template_rows
from outages.platform.files.findings import Findings
from outages.ratings.models import ImportContract
from outages.registers.register import registers
from outages.requests.models import Outage
from tests.config.rows import FILES
from tests.support.cast import REPORT_HEADER, pt
from tests.support.uploads import confirm, counts, errors, send


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def read(loader, rows):
    given = Given.in_memory("a.csv", as_csv(rows).encode())
    parsed = loading.read_files([given], loader, findings=Findings([]), within=limits.UPLOAD)
    parsed.findings.refuse_if_any()
    return parsed


def test_every_template_has_an_example_that_is_read_only_once_unmarked(cast):
    for loader in (*loading.loaders().values(), *loading.kinds_for(cast.owner).values()):
        titles, (first, *others) = rows = template_rows(loader.columns)
        marked = read(loader, rows)
        assert marked.rows.is_empty(), titles
        assert marked.findings.warnings == ["The template's example row was left out of a.csv."]
        assert read(loader, [titles, [first.removeprefix("Example:"), *others]]).rows.height == 1


def test_an_example_that_excel_respelled_is_left_out_and_one_typed_over_is_refused(cast):
    header = "start_date,end_date\n"
    respelled = send(cast.admin, "complete_bids", f"{header}Example: 2024-07-01,7/31/2024")
    assert counts(respelled) == [0, 0, 0]
    typed_over = send(cast.admin, "complete_bids", f"{header}Example: 2024-07-01,7/30/2024")
    assert "row 2, column start_date: This is the example row, changed." in errors(typed_over)[0]


@pytest.mark.parametrize("export", ["csv", "xlsx"])
def test_a_list_of_reference_rows_is_read_as_it_was_exported(cast, export):
    for kind, content in FILES.items():
        cast.load(kind, content)
    cast.require("2024-07", 100, margin=None)
    lists = {each.kind: f"{each.name}-list" for each in registers()}
    lists |= {"resources": "resource-list", "requirements": "requirement-list"}
    browser = cast.browser("admin")
    for kind, name in lists.items():
        outcome = cast.load(kind, browser.get(reverse(name), {"export": export}).content)
        assert (kind, outcome.added, outcome.changed, outcome.warnings) == (kind, 0, 0, [])
        assert outcome.unchanged


def test_values_are_taken_as_pages_write_them(cast):
    cast.load(
        "import_contracts",
        "Resource,Year,Source,Kind of source,WSPP schedule,Last leg to CAISO,Weakest other leg\n"
        "A,2024,—,One unit,C,Firm (7-F),Monthly non-firm (5-NM)",
    )
    contract = ImportContract.objects.get()
    assert (contract.source, contract.source_kind, contract.other_legs) == (
        "",
        "unit",
        "monthly_non_firm",
    )
    row = '8,C,Planned,Plant maintenance,"20 Jul 2024, 07:00 PT",21 Jul 2024,9.5 MW'
    content = f"{REPORT_HEADER},Kind\n{row},Maintenance without replacement"
    confirm(cast.owner, send(cast.owner, "outages", content))
    outage = Outage.objects.get()
    assert (outage.kind, outage.start_at) == ("without_replacement", pt("2024-07-20 07:00"))
    assert (outage.nature_of_work, outage.curtailment_mw) == ("PLANT_MAINTENANCE", 9.5)


def test_a_title_goes_before_a_label_of_the_same_column(cast):
    content = "Resource,resource_id,name,sc,technology,pmax_mw\nUnit E,E,Unit E,OWN,gas,5"
    outcome = cast.load("resources", content)
    assert outcome.warnings == ["The column 'Resource' is not one of this kind's, and was ignored."]
    assert Resource.objects.filter(code="E").exists()
