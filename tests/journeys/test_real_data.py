"""Ten months of CAISO's public reports, against results computed by a separate program."""

import zipfile
from decimal import Decimal

import pytest

from tests.support.processes import SHARED

MERGED, DAILY = SHARED / "data" / "caiso-2024", SHARED / "data" / "daily-reports-2024-07"
FLEET = SHARED / "data" / "fleet-2024"

CPUC = SHARED / "data" / "cpuc"
COUNTED_TWICE = {"POLRIS_2_ASEBT1,PLANT_TROUBLE": Decimal("2081.75")}
"""The right value for the one row in which the staff's tool counts 135 MWh twice."""

pytestmark = pytest.mark.skipif(not MERGED.exists(), reason="needs ../shared/data/caiso-2024")


def mwh_by_row(text):
    rows = (line.rpartition(",") for line in text.splitlines()[1:])
    return {key: Decimal(mwh) for key, _, mwh in rows}


def load_fleet(installation):
    for kind in ("resources", "supply_plans"):
        installation.run("load", kind, FLEET / f"{kind}.csv")
    return (FLEET / "expected-settlement.csv").read_text().splitlines()


@pytest.mark.parametrize("installation", ["embedded", "on_services"], indirect=True)
def test_ten_months_match_to_the_cent_and_outage_rates_match_the_cpuc_staffs(installation):
    expected = load_fleet(installation)
    reports = sorted(MERGED.glob("outages-*.csv.gz"))
    assert "40,626 added" in installation.run("load", "outages", *reports).stderr
    assert "0 added, 0 changed" in installation.run("load", "outages", *reports).stderr
    if "DATABASE_URL" in installation.environment:
        analysed = "SELECT relname FROM pg_stat_user_tables WHERE last_analyze IS NOT NULL"
        assert ("requests_segment",) in installation.sql(analysed)

    lines = installation.run("settle", "2024-01:2024-10", "--out", "-").stdout.splitlines()

    assert len(lines) == 1 + 4908
    assert [pair for pair in zip(lines, expected, strict=True) if pair[0] != pair[1]] == []

    hours = ("--hours", CPUC / "availability_assessment_hours_2022-2024.csv")
    rates = installation.run("outage_rates", "2024-06-01", "2024-10-31", *hours, "--out", "-")

    theirs = mwh_by_row((CPUC / "outage-mwh-2024-summer.csv").read_text()) | COUNTED_TWICE
    assert (len(theirs), mwh_by_row(rates.stdout)) == (1799, theirs)


def test_daily_workbooks_in_any_order_give_the_same_charges(embedded, tmp_path):
    july = [line for line in load_fleet(embedded) if line.startswith("2024-07")]
    workbooks = sorted(DAILY.glob("*.xlsx"), reverse=True)
    with zipfile.ZipFile(tmp_path / "reports.zip", "w") as archive:
        for number, each in enumerate([*workbooks[1::2], workbooks[4], workbooks[1]]):
            archive.write(each, f"July/{number}.xlsx")
    embedded.run("load", "outages", *workbooks[::2])
    embedded.run("load", "outages", tmp_path / "reports.zip")

    lines = embedded.run("settle", "2024-07", "--out", "-").stdout.splitlines()[1:]

    # Payments depend on June's pool, which is not settled here.
    assert [line.rsplit(",", 1)[0] for line in lines] == [line.rsplit(",", 1)[0] for line in july]


def test_the_readmes_estimate_from_the_public_reports_alone(embedded):
    expected = (FLEET / "expected-settlement.csv").read_text().splitlines()
    charged = sum(Decimal(line.split(",")[6]) for line in expected if line.startswith("2024-07"))

    result = embedded.run("estimate", "2024-07", DAILY, "--out", "-")

    estimate = sum(Decimal(line.split(",")[6]) for line in result.stdout.splitlines()[1:])
    assert abs(estimate / charged - 1) < Decimal("0.001")  # Only the technologies differ.
    assert "723 resources registered" in result.stderr
