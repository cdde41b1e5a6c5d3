"""Folders, zips and the limits of a load."""

import gzip
import io
import tracemalloc
import zipfile
from dataclasses import replace

import pytest

from outages.fleet.models import Resource
from outages.platform.errors import RuleBroken
from outages.platform.files import limits
from outages.platform.files.loading import load_files
from tests.outages.platform.test_reader import FORMS
from tests.support.cast import NOW, SYSTEM
from tests.support.pages import book_of

HEADER = "resource_id,name,sc,technology,pmax_mw\n"


def unit(code):
    return f"{HEADER}{code},Unit,OWN,gas,5\n".encode()


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, each in files.items():
            archive.writestr(name, each)
    return content.getvalue()


def test_a_folder_with_zips_copies_and_clutter(cast, tmp_path):
    folder = tmp_path / "downloads"
    (folder / "older").mkdir(parents=True)
    inner = {"x.csv": unit("X"), "deep/y.csv.gz": gzip.compress(unit("Y")), "__MACOSX/._x.csv": "?"}
    for name, content in {
        "older/all.zip": zipped(inner | {"book.xlsx": FORMS["Excel"]}),
        "x (1).csv": unit("X"),
        "~$book.xlsx": b"lock",
        "notes.pdf": b"%PDF",
    }.items():
        (folder / name).write_bytes(content)

    outcome = load_files(actor=SYSTEM, now=NOW, kind="resources", paths=[folder])

    assert outcome.added == Resource.objects.filter(code__in=["X", "Y", "9010"]).count() == 3
    assert [each.rpartition("/")[2] for each in outcome.warnings] == [
        "notes.pdf is not named as CSV or Excel, and was left out.",
        "x.csv: it counts once.",
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped({"read-me.pdf": "x"}), "The zip holds no CSV or Excel file"),
        (zipped({"a.csv": unit("X"), "b.csv": unit("Y") + b"Z,Z,OWN,gas,x"}), "b.csv, row 3"),
        (zipped({"a.xlsx": zipped({"b.csv": unit("X")})}), "a zip inside another"),
    ],
    ids=["no table", "names the member", "nested"],
)
def test_a_bad_zip_says_why(cast, content, message):
    with pytest.raises(RuleBroken, match=message):
        cast.load("resources", content)
    assert not Resource.objects.filter(code="X").exists()


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ({"rows": 3}, "over the limit of 3 rows"),
        ({"files": 1}, "over the limit of 1 files"),
        ({"file_mb": 0}, "over the limit of 0 MB. Split it"),
        ({"total_mb": 0}, "over the limit of 0 MB in all"),
    ],
)
def test_each_limit(cast, monkeypatch, limit, message):
    monkeypatch.setattr(limits, "COMMAND", replace(limits.COMMAND, **limit))
    with pytest.raises(RuleBroken, match=message):
        cast.load("resources", unit("X"), unit("Y"))


FILLERS = {
    "zip": lambda: zipped({"a.csv": HEADER.encode() + b"aaaaaaaaaaaaaaaa,,,,\n" * 4_000_000}),
    "gzip": lambda: gzip.compress(HEADER.encode() + b"aaaaaaaaaaaaaaaa,,,,\n" * 4_000_000, 6),
    "one line": lambda: gzip.compress(b"a" * 80_000_000, 1),
}


@pytest.mark.parametrize("form", FILLERS)
def test_what_unpacks_too_far_is_refused_without_being_held(cast, form):
    content = FILLERS[form]()
    tracemalloc.start()
    try:
        with pytest.raises(RuleBroken, match="the limit"):
            cast.load("resources", content)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 16 * limits.MEGABYTE


def test_a_stray_far_cell_is_refused_before_the_sheet_is_laid_out(cast):
    rows = [HEADER.strip().split(","), *[[]] * 9998, [None] * 9999 + ["x"]]
    with pytest.raises(RuleBroken, match="A sheet reaches row 10,000 and column 10,000"):
        cast.load("resources", book_of({"Fleet": rows}))


def test_a_bad_cell_and_an_unknown_resource_are_reported_together(cast):
    with pytest.raises(RuleBroken) as refusal:
        cast.plans("A,2024-09-01,2024-09-31,1,0,\nRIVAL_8,2024-09-01,2024-09-30,1,0,")
    first, second, _ = (each.message for each in refusal.value.problems)
    assert "row 2, column end_date: '2024-09-31' cannot be used. Give a date as" in first
    assert (
        "row 3, column resource_id: No resource has the ID 'RIVAL_8'. Did you mean RIVAL_B?"
        in second
    )
