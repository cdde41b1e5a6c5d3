"""`load ra_plans`: the rows of an LSE and period are its whole plan, and replace any on file."""

from dataclasses import replace

import polars as pl

from outages.fleet.loaders import supply_plans
from outages.fleet.loaders.matching import with_resources
from outages.fleet.models import Resource
from outages.plans import files, rules, selectors, uploads
from outages.plans.models import PLANS_LOCK, Status
from outages.plans.services.filing import replace_accepted, store_plan
from outages.plans.uploads import GOOD_CAUSE, YEARLY, by_plan
from outages.plans.validation import Filing
from outages.platform.accounts.models import OrganisationKind
from outages.platform.accounts.services import ensure_organisations
from outages.platform.audit import trail
from outages.platform.database import lock_name
from outages.platform.files import loading
from outages.platform.files.loading import Batch, Loader, Outcome

COLUMNS = (
    *(
        replace(c, optional=False, blank=...) if c.title == "lse" else c
        for c in supply_plans.COLUMNS
    ),
    YEARLY,
)


def _filings(batch: Batch) -> list[Filing]:
    """A later file's plan wins."""
    resources = Resource.objects.in_bulk()
    rows = with_resources(batch, resources.values(), column="resource_id")
    backwards = rows.filter(pl.col("end_date") < pl.col("start_date"))
    batch.findings.reject(backwards, "end_date", lambda row: "It is before the start date.")
    batch.findings.refuse_if_any()
    lses = ensure_organisations(
        actor=batch.actor, now=batch.now, kind=OrganisationKind.LSE, codes=rows["lse"]
    )
    plans = by_plan(rows, resources, lambda row: (lses[row["lse"]], lses[row["lse"]]))
    latest = {}
    for (file, lse, period), own in plans.items():
        latest[lse, period] = filing = Filing(party=lse, period=period, rows=own)
        for check in rules.row_checks(filing.kind, period, own):
            batch.findings.error(f"{lse}, {check.message}", file=file)
        for check in rules.category_checks(own):
            batch.findings.warn(f"{lse}, {check.message}")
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
        if not files.same_rows(selectors.rows_of(old) if old else (), filing.rows):
            added, changed = added + (old is None), changed + (old is not None)
            replace_accepted(filing, actor=batch.actor, now=batch.now)
            plan = store_plan(filing, Status.ACCEPTED, load=batch.load, now=batch.now)
            state = trail.snapshot(plan) | {"rows": len(filing.rows)}
            trail.append([batch.entry(plan, "loaded", before={}, after=state)])
    return Outcome("RA plans", added, changed, len(filings) - added - changed)


loading.register("ra_plans", Loader(COLUMNS, store))
loading.register_filing("ra_plans", Loader((*COLUMNS, GOOD_CAUSE), uploads.file_ra_plans))
loading.register_filing(
    "supply_plans", Loader((*supply_plans.COLUMNS, YEARLY, GOOD_CAUSE), uploads.file_supply_plans)
)
