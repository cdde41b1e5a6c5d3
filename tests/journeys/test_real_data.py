"""Ten months of CAISO's public reports, against results computed by a separate program."""

import pytest

from tests.support.processes import SHARED

MERGED, DAILY = SHARED / "data" / "caiso-2024", SHARED / "data" / "caiso-daily-2024-07"

pytestmark = pytest.mark.skipif(not MERGED.exists(), reason="needs ../shared/data/caiso-2024")


def load_fleet(installation):
    for kind in ("resources", "supply_plans"):
        installation.run("load", kind, MERGED / f"{kind}.csv")
    return (MERGED / "expected-settlement.csv").read_text().splitlines()


def test_ten_months_match_to_the_cent(installation):
    expected = load_fleet(installation)
    reports = sorted(MERGED.glob("outages-*.csv.gz"))
    assert "40,626 added" in installation.run("load", "outages", *reports).stderr
    assert "0 added, 0 changed" in installation.run("load", "outages", *reports).stderr

    lines = installation.run("settle", "2024-01:2024-10", "--out", "-").stdout.splitlines()

    assert len(lines) == 1 + 4949
    assert [pair for pair in zip(lines, expected, strict=True) if pair[0] != pair[1]] == []


def test_daily_workbooks_in_any_order_give_the_same_charges(embedded):
    july = [line for line in load_fleet(embedded) if line.startswith("2024-07")]
    workbooks = sorted(DAILY.glob("*.xlsx"), reverse=True)
    embedded.run("load", "outages", *workbooks[::2])
    embedded.run("load", "outages", *workbooks[1::2], workbooks[4])

    lines = embedded.run("settle", "2024-07", "--out", "-").stdout.splitlines()[1:]

    # Payments depend on June's pool, which is not settled here.
    assert [line.rsplit(",", 1)[0] for line in lines] == [line.rsplit(",", 1)[0] for line in july]
