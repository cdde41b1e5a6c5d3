"""`load ra_plans`: the rows of an LSE and period are its whole plan, and replace any on file."""

from collections import defaultdict
from dataclasses import replace

import polars as pl

from outages.fleet.loaders import supply_plans
from outages.fleet.loaders.matching import with_resources
from outages.fleet.models import Resource
from outages.plans import files, rules, selectors
from outages.plans.models import PLANS_LOCK, PlanRow, Status
from outages.plans.periods import Period
from outages.plans.services.filing import replace_accepted, store_plan
from outages.plans.validation import Filing
from outages.platform.accounts.models import Organisation, OrganisationKind
from outages.platform.accounts.services import ensure_organisations
from outages.platform.audit import trail
from outages.platform.database import lock_name
from outages.platform.files import cells, loading
from outages.platform.files.findings import FILE, ROW
from outages.platform.files.loading import Batch, Loader, Outcome
from outages.platform.files.reader import Column
from outages.tariff.months import Month

COLUMNS = (
    *(
        replace(c, optional=False, blank=...) if c.title == "lse" else c
        for c in supply_plans.COLUMNS
    ),
    Column("yearly", cells.yes_or_no, pl.Boolean, optional=True, blank=False),
)


def _filings(batch: Batch) -> list[Filing]:
    """A row that spans several periods is in the plan of each. A later file's plan wins."""
    resources = Resource.objects.in_bulk()
    rows = with_resources(batch, resources.values(), column="resource_id")
    backwards = rows.filter(pl.col("end_date") < pl.col("start_date"))
    batch.findings.reject(backwards, "end_date", lambda row: "It is before the start date.")
    batch.findings.refuse_if_any()
    lses = ensure_organisations(
        actor=batch.actor, now=batch.now, kind=OrganisationKind.LSE, codes=rows["lse"]
    )
    plans: dict[tuple[int, Organisation, Period], list[PlanRow]] = defaultdict(list)
    for row in rows.unique(pl.exclude(ROW), keep="first", maintain_order=True).iter_rows(
        named=True
    ):
        months = Month.of(row["start_date"]).through(Month.of(row["end_date"]))
        for text in dict.fromkeys(str(each.year if row["yearly"] else each) for each in months):
            period, lse = Period.parse(text), lses[row["lse"]]
            whole = files.row_of(files.stated_in(row), resources[row["resource"]], lse, period)
            plans[row[FILE], lse, period] += selectors.clipped(
                [whole], period.first_date, period.last_date
            )
    latest = {}
    for (file, lse, period), own in plans.items():
        latest[lse, period] = filing = Filing(party=lse, period=period, rows=own)
        for check in rules.row_checks(filing.kind, period, own):
            batch.findings.error(f"{lse}, {check.message}", file=file)
    batch.findings.refuse_if_any()
    return list(latest.values())


def store(batch: Batch) -> Outcome:
    lock_name(PLANS_LOCK)
    filings, added, changed = _filings(batch), 0, 0
    for filing in filings:
        old = (
            selectors.versions_of(filing.party, filing.period)
            .filter(status=Status.ACCEPTED)
            .first()
        )
        sides = (selectors.rows_of(old) if old else (), filing.rows)
        before, after = (sorted(map(str, files.table_of(rows))) for rows in sides)
        if before != after:
            added, changed = added + (old is None), changed + (old is not None)
            replace_accepted(filing, actor=batch.actor, now=batch.now)
            plan = store_plan(filing, Status.ACCEPTED, load=batch.load, now=batch.now)
            state = trail.snapshot(plan) | {"rows": len(filing.rows)}
            trail.append([batch.entry(plan, "loaded", before={}, after=state)])
    return Outcome("RA plans", added, changed, len(filings) - added - changed)


loading.register("ra_plans", Loader(COLUMNS, store))
