import django_filters as filters
from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast

from outages.platform.audit.models import Entry
from outages.platform.web.filters import DayFilter, Filters, choice_filter, search_filter

RECORD_TYPES = {
    "outage": "Outage",
    "change": "Change request",
    "correction": "Correction",
    "match": "Match with CAISO's report",
    "dailyassessment": "Daily assessment",
    "shiftfactor": "Shift factor",
    "completebids": "Complete bids",
    "explanation": "Forced-outage explanation",
    "review": "Forced-outage review",
    "substitution": "Substitution",
    "requirement": "RA requirement",
    "plan": "Supply plan or RA plan",
    "showing": "Showing",
    "deficiency": "Deficiency",
    "arearequirement": "Local share",
    "flexiblerequirement": "Flexible share",
    "localarea": "Local area",
    "representation": "An LSE's SC",
    "case": "Backstop case",
    "designation": "Backstop designation",
    "report": "Backstop report",
    "approvedprice": "Approved backstop price",
    "effectiveness": "Effectiveness",
    "nonracommitment": "Non-RA commitment",
    "study": "UCAP study",
    "exemptoutage": "UCAP exemption",
    "ucap": "UCAP in force",
    "elcc": "ELCC",
    "inservice": "In-service date",
    "transmissioncut": "Transmission cut",
    "importcontract": "Import contract",
    "run": "Settlement run",
    "dispute": "Dispute",
    "claim": "Acquired Resource",
    "affidavit": "Affidavit or renewal",
    "loadshare": "Load share",
    "resource": "Resource",
    "offer": "Offer",
    "prequalification": "Pre-qualification",
    "nqc": "NQC",
    "efc": "Flexible capacity",
    "importallocation": "Import allocation",
    "rmrcommitment": "RMR commitment",
    "load": "Load",
    "upload": "Upload",
    "job": "Job",
    "webhook": "Webhook",
    "savedfilter": "Saved filter",
    "marketvalue": "Market value",
    "user": "User",
    "token": "API token",
    "organisation": "Organisation",
}


class EntryFilters(Filters):
    q = search_filter("Person, resource, reason, value")
    record_type = choice_filter("Record", list(RECORD_TYPES.items()))
    flagged = filters.TypedChoiceFilter(
        label="Flag",
        choices=[("", "Any"), ("true", "Flagged")],
        coerce=lambda text: text == "true",
    )
    first_day = DayFilter("at", lookup_expr="gte", label="From")
    last_day = DayFilter("at", lookup_expr="lt", ends=True, label="To")

    search_fields = (
        "actor",
        "action",
        "record_label",
        "reason",
        "before_text",
        "after_text",
        "checks_text",
    )

    def search(self, rows: QuerySet[Entry], name: str, text: str) -> QuerySet[Entry]:
        as_text = {
            f"{name}_text": Cast(name, TextField()) for name in ("before", "after", "checks")
        }
        return super().search(rows.alias(**as_text), name, text)
