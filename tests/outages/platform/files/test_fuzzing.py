"""Any bytes give rows or a refusal."""

import gzip
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from outages.platform.errors import RuleBroken
from outages.platform.files import cells
from tests.outages.platform.files.test_every_form import LOADERS, as_text, example, with_types
from tests.support import books
from tests.support.reading import parsed

PIECES = [
    *'0 1 7 12 13 24 31 99 2024 9999 45481 1e99 - + / . , ; : " % T Z pm PST jul NA'.split(),  # noqa: SIM905
    *(" ", "\t", "\n", "\r", "|", "\x00", "\ufeff", "\uffff", "\N{MINUS SIGN}", "²", "٣", "#REF!"),
]
texts = st.lists(st.sampled_from(PIECES) | st.characters(codec="utf-8"), max_size=10).map("".join)
kinds = st.sampled_from(sorted(LOADERS))
TABLE = example(LOADERS["outages"])


def rows_or_refusal(kind, content):
    try:
        found = parsed(LOADERS[kind], content).rows
    except RuleBroken as refusal:
        said = [each.message for each in refusal.problems]
    else:
        said = [str(cell) for row in found.rows() for cell in row] or ["No rows."]
    assert said
    assert "\x00" not in "".join(said)  # PostgreSQL could store neither the rows nor the error.


@st.composite
def damaged(draw, content):
    content = bytearray(content)
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(content)))
        content[at : at + draw(st.integers(0, 4))] = draw(st.binary(max_size=4))
    return bytes(content)


@settings(max_examples=150)
@given(kinds, st.data())
def test_any_cells(kind, data):
    titles, row = example(LOADERS[kind])
    for _ in range(2):
        data.draw(st.sampled_from([titles, row, row, row]))[
            data.draw(st.integers(0, len(row) - 1))
        ] = data.draw(texts)
    rows_or_refusal(
        kind,
        data.draw(
            st.sampled_from([as_text([titles, row]), "\n".join(map(",".join, [titles, row]))])
        ),
    )


@settings(max_examples=500)
@given(texts)
def test_any_text_is_a_value_or_has_a_remedy(text):
    for parse in (cells.epoch_seconds, cells.day, cells.month, cells.signed_watts, cells.mrid):
        with suppress(ValueError):
            assert parse(text or "0", cells.Context(";", lambda message: None)) is not None


PACKED = [
    as_text(TABLE).encode(),
    as_text(TABLE).encode("utf-16"),
    gzip.compress(as_text(TABLE).encode(), mtime=0),
    books.zipped({"a.csv": as_text(TABLE)}),
]


@settings(max_examples=400)
@given(st.sampled_from(PACKED).flatmap(damaged) | st.binary())
def test_any_damage_to_a_text_or_its_packing(content):
    rows_or_refusal("outages", content)


@pytest.mark.slow
@settings(max_examples=40)
@given(st.data())
def test_any_damage_to_a_workbook(data):
    parts = books.parts_of(books.xlsx(with_types(TABLE)))
    name = data.draw(st.sampled_from([each for each in sorted(parts) if each.startswith("xl/")]))
    inside = damaged(parts[name]).map(lambda part: books.zipped(parts | {name: part}))
    rows_or_refusal("outages", data.draw(inside | damaged(books.xls(with_types(TABLE)))))
