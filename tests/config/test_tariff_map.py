import re

import pytest

from tests.support.docs import DOCS

ROOT = DOCS.parent
HEADER = "| Section | Subject | Module | Test |\n|---|---|---|---|\n"
MODULE, TEST = r"`([^`\s]+\.py)`", r"`(test_\w+)`"


@pytest.fixture(scope="module")
def defined():
    sources = "\n".join(path.read_text() for path in (ROOT / "tests").rglob("test_*.py"))
    return set(re.findall(r"^def (test_\w+)\(", sources, re.M))


def tables(page):
    """The rows of each table of the mapping, as cells."""
    bodies = re.findall(rf"^{re.escape(HEADER)}((?:.+\n?)*)", page, re.M)
    return [
        [[cell.strip() for cell in row.removeprefix("|").split("|")] for row in body.splitlines()]
        for body in bodies
    ]


def faults(page, defined):
    found = [
        f"no module {name}" for name in re.findall(MODULE, page) if not (ROOT / name).is_file()
    ]
    found += [f"no test {name}" for name in re.findall(TEST, page) if name not in defined]
    for row in (row for table in tables(page) for row in table):
        section, _, module, test, *_ = [*row, "", "", ""]
        if not re.search(MODULE, module):
            found.append(f"{section} names no module")
        if not re.search(TEST, test):
            found.append(f"{section} names no test")
    return found


def test_each_section_of_the_tariff_names_a_module_and_a_test_that_exist(defined):
    page = (DOCS / "tariff.md").read_text()
    assert [len(table) > 3 for table in tables(page)] == [True] * 5
    assert faults(page, defined) == []


def test_the_check_of_the_tariff_map_can_fail(defined):
    module, test = "`settlement/raaim/money.py`", "`test_the_check_of_the_tariff_map_can_fail`"
    rows = [
        f"| 1 | Sound | {module} | {test} |",
        "| 2 | Both are gone | `settlement/gone.py` | `test_the_check` |",
        f"| 3 | No module | | {test} |",
        f"| 4 | No test | {module} | To do |",
        "| 5 | Cut short |",
    ]
    assert faults(HEADER + "\n".join(rows), defined) == [
        "no module settlement/gone.py",
        "no test test_the_check",
        "3 names no module",
        "4 names no test",
        "5 names no module",
        "5 names no test",
    ]
