"""Two questions of the real fleet, each three clicks from home, against sums of the raw rows."""

import csv
import gzip
import re
import shutil
from collections import Counter, defaultdict
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import pairwise

import pytest

from tests.journeys.conftest import built_once
from tests.journeys.test_real_data import FLEET, MERGED, load_fleet
from tests.support.cast import pt
from tests.support.processes import Installation
from tests.support.visitor import Visitor

pytestmark = pytest.mark.skipif(not MERGED.exists(), reason="needs ../shared/data/caiso-2024")

PASSWORD, TODAY = "a long pass phrase", pt("2025-02-03 10:00")


def rows_of(path):
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", newline="") as lines:
        yield from csv.DictReader(lines)


def raw_steps(first, last):
    """Resource -> MRID -> start, end and MW of each row that touches a period, the latest last."""
    latest = {}
    for path in sorted(MERGED.glob("outages-*.csv.gz")):
        for row in rows_of(path):
            key = row["OUTAGE MRID"], row["CURTAILMENT START DATE TIME"]
            latest.pop(key, None)
            latest[key] = (
                row["RESOURCE ID"],
                row["CURTAILMENT END DATE TIME"],
                row["CURTAILMENT MW"],
            )
    found = defaultdict(lambda: defaultdict(list))
    for (mrid, start), (code, end, mw) in latest.items():
        if start < str(last) and end > str(first):
            found[code][mrid].append((*map(datetime.fromisoformat, (start, end)), float(mw)))
    return found


def raw_means(first, last):
    """The mean MW out, and RA out, in a period inside one month."""
    day, steps, out, ra_out = str(first.date()), raw_steps(first, last), 0, 0
    versions = sorted(rows_of(FLEET / "resources.csv"), key=lambda row: row["effective_date"])
    pmax = {e["resource_id"]: float(e["pmax_mw"]) for e in versions if e["effective_date"] <= day}
    sold = Counter()
    for row in rows_of(FLEET / "supply_plans.csv"):
        if row["start_date"] <= day <= row["end_date"]:
            sold[row["resource_id"]] += float(row["system_mw"]) + float(row["local_mw"])
    for code, most in pmax.items():
        outages = steps[code].values()
        edges = {at for rows in outages for row in rows for at in row[:2] if first < at < last}
        for since, until in pairwise(sorted({first, last, *edges})):
            holding = ([0, *(mw for a, b, mw in rows if a <= since < b)][-1] for rows in outages)
            lost, weight = min(sum(holding), most), (until - since) / (last - first)
            out += lost * weight
            ra_out += max(sold[code] - (most - lost), 0) * weight
    return out, ra_out


@pytest.fixture(scope="session")
def real_home(migrated_home, tmp_path_factory):
    def build(new):
        shutil.copytree(migrated_home, new.home)
        load_fleet(new)
        new.run("load", "outages", *sorted(MERGED.glob("outages-*.csv.gz")))
        Installation(new.home, now=TODAY).run("settle", "2024-01:2024-10", "--out", "-")
        new.run("adduser", "coordinator", "--role", "coordinator", stdin=f"{PASSWORD}\n")

    return built_once(tmp_path_factory, "real", build)


@pytest.fixture
def visitor(chromium, real_home, tmp_path):
    """A coordinator on the home page, months after the last report."""
    with Installation(shutil.copytree(real_home, tmp_path / "home"), now=TODAY).serve() as server:
        visitor = Visitor(chromium, server)
        visitor.page.goto(server.url)
        visitor.page.locator("[name=username]").fill("coordinator")
        visitor.page.locator("[name=password]").fill(PASSWORD)
        visitor.press("Sign in")
        yield visitor
        assert visitor.faults == []


def click_on_chart(visitor, card, label):
    """The keys find the spot, and the mouse clicks it."""
    figure = visitor.page.locator(f"{card} [data-drawn]")
    figure.wait_for()
    heads = figure.locator("tbody th").all_text_contents()
    drawing = figure.locator(".drawing")
    drawing.press("Home")
    days, hours = divmod(heads.index(label), 24)
    for key in ["PageDown"] * days + ["ArrowRight"] * hours:
        drawing.press(key)
    spot = figure.locator(".cursor").bounding_box()
    visitor.page.mouse.move(spot["x"] + spot["width"] / 2 + 40, spot["y"] + 40)
    for x in range(int(spot["x"]) - 1, int(spot["x"] + spot["width"]) + 2):
        visitor.page.mouse.move(x, spot["y"] + 40)
        if figure.locator(".readout").text_content().startswith(label):
            return visitor.page.mouse.click(x, spot["y"] + 40)
    pytest.fail(f"The mouse cannot reach {label}.")


def figure_of(visitor, selector):
    return Decimal(re.sub(r"[^\d.]", "", visitor.page.locator(selector).first.text_content()))


def test_how_much_ra_was_out_on_the_evening_of_5_september(visitor):
    six = datetime.fromisoformat("2024-09-05 18:00")  # The rows carry no zone.

    visitor.follow("The fleet in October 2024")
    visitor.follow("Earlier")
    visitor.sees("September 2024", "#results h2")
    click_on_chart(visitor, "#stack", "5 Sep 2024, 18:00 to 19:00")

    visitor.sees("5 Sep 2024, 18:00 to 19:00 PT", "#results h2")
    shown = [float(figure_of(visitor, each)) for each in ("#out", "#ra-out")]
    assert shown == pytest.approx(raw_means(six, six + timedelta(hours=1)), abs=0.05)
    assert visitor.page.locator("#outages tbody a").count() > 10

    visitor.click(visitor.page.get_by_role("link", name="Day", exact=True))
    _, evening_mw = raw_means(six.replace(hour=16), six.replace(hour=21))
    assert float(figure_of(visitor, "#evening")) == pytest.approx(evening_mw, abs=0.05)


def test_what_drove_julys_charges(visitor):
    technologies = {
        row["resource_id"]: row["technology"] for row in rows_of(FLEET / "resources.csv")
    }
    by_resource, by_technology = Counter(), Counter()
    for row in rows_of(FLEET / "expected-settlement.csv"):
        if row["month"] == "2024-07":
            by_resource[row["resource_id"]] += Decimal(row["charge_usd"])
            by_technology[technologies[row["resource_id"]]] += Decimal(row["charge_usd"])

    visitor.page.locator("summary", has_text="Money").click()
    visitor.click(visitor.page.get_by_role("link", name="Charges", exact=True))
    click_on_chart(visitor, "#trend", "July 2024")

    visitor.sees("July 2024", "#results h2")

    def listed(grouping):
        rows = visitor.page.locator(f"[data-by={grouping}] tbody tr").all_text_contents()
        found = (re.match(r"(.*?)\$([\d,]+\.\d\d)", each).groups() for each in rows)
        return [(name, Decimal(usd.replace(",", ""))) for name, usd in found]

    assert figure_of(visitor, "[data-figure=charges]") == by_resource.total()
    assert {e for e in listed("resource") if e[1]} == set((+by_resource).items())
    assert [usd for _, usd in listed("technology") if usd] == sorted((+by_technology).values())[
        ::-1
    ]
    assert sum(usd for _, usd in listed("cause")) == by_resource.total()
    assert listed("cause")[0][0] == "Plant trouble"
