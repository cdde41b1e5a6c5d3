"""Every kind, an SC's filings included, gives the same rows however its file was saved."""

import csv
import gzip
import io
import re
from datetime import datetime

import pytest

from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import User
from outages.platform.files import loading
from outages.platform.files.examples import template_rows
from tests.support import books
from tests.support.reading import rows

LOADERS = loading.loaders() | {
    f"an SC's {kind}": each for kind, each in loading.kinds_for(Actor(User(role="sc"), "")).items()
}


def example(loader):
    titles, (first, *others) = template_rows(loader.columns)
    return [titles, [first.removeprefix("Example: "), *others]]


def as_text(table, delimiter=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **options).writerows(table)
    return text.getvalue()


def typed(cell):
    if re.fullmatch(r"\d{4}-\d\d-\d\d.*", cell):
        return datetime.fromisoformat(cell)
    return float(cell) if re.fullmatch(r"-?[\d.]+", cell) else cell


def respelled(table, time="{:%Y-%m-%d %H:%M}".format, number="{:g}".format, blank=""):
    def spell(cell):
        value = typed(cell)
        return {datetime: time, float: number, str: str}[type(value)](value) or blank

    return [table[0], *([spell(cell) for cell in row] for row in table[1:])]


def with_types(table):
    return [[typed(cell) for cell in row] for row in table]


def values(loader, content):
    """A register's numbers are read as text, in which 100.00 is not 100."""
    return [{name: typed(str(cell)) for name, cell in row.items()} for row in rows(loader, content)]


def serial(value):
    return repr((value - datetime.fromisoformat("1899-12-30")).total_seconds() / 86400)


FORMS = {
    "Excel's CSV": lambda t: as_text(respelled(t, "{:%m/%d/%Y %I:%M %p}".format)).encode(
        "utf-8-sig"
    ),
    "Excel's Unicode text": lambda t: as_text(t, "\t").encode("utf-16"),
    "a European CSV": lambda t: (
        "sep=;\n"
        + as_text(respelled(t, number=lambda value: f"{value:.2f}".replace(".", ",")), ";").replace(
            "9010,00", "9010"
        )
    ),
    "a Mac's CSV": lambda t: as_text(respelled(t, "{:%d-%b-%y %H:%M}".format), lineterminator="\r"),
    "all quoted, in capitals": lambda t: as_text(
        [[each.upper() for each in t[0]], t[1]], quoting=csv.QUOTE_ALL
    ),
    "R": lambda t: as_text([["", *t[0]], ["1", *respelled(t, blank="NA")[1]]]),
    "pasted values": lambda t: as_text(respelled(t, serial)),
    "with a title, gzipped": lambda t: gzip.compress(as_text([["Export"], [], *t]).encode()),
    "zipped": lambda t: books.zipped({"a.csv": as_text(t)}),
    "xlsx": lambda t: books.xlsx(with_types(t)),
    "xls": lambda t: books.xls(with_types(t)),
    "ods": lambda t: books.ods([[cell or "<table:table-cell/>" for cell in row] for row in t]),
    "Parquet": lambda t: books.parquet(
        {a: [None if b == "" else b] for a, b in zip(*with_types(t), strict=True)}
    ),
}


@pytest.mark.usefixtures("in_one_process")
@pytest.mark.parametrize("form", FORMS)
def test_every_kind(form):
    for kind, loader in LOADERS.items():
        table = example(loader)
        assert values(loader, FORMS[form](table)) == values(loader, as_text(table)), kind
