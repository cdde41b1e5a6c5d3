"""Every page that needs no record, by the words under which it would be looked for."""

from collections.abc import Iterator

from config.desk.navigation import EVERYONE, SECTIONS
from outages.platform.accounts.actors import OVERSEERS, STAFF, Actor
from outages.platform.accounts.models import Role
from outages.registers.register import registers

_SC, _ADMIN, _COORDINATOR = (Role.SC,), (Role.ADMIN,), (Role.COORDINATOR,)
_OTHERS = (
    ("Your account, API tokens and calendar", "account", EVERYONE),
    ("Change your password", "own-password", EVERYONE),
    ("Set up two-step sign-in", "totp-setup", EVERYONE),
    ("API reference", "api-docs", EVERYONE),
    ("File an outage", "outage-new", _SC),
    ("Find the best window for maintenance", "best-window", _SC),
    ("Corrections", "correction-list", EVERYONE),
    ("Matches with CAISO's report", "match-list", EVERYONE),
    ("Replacements", "replacement-list", EVERYONE),
    ("Cover plan", "cover-plan", _SC),
    ("Board of offers", "offer-list", EVERYONE),
    ("Post an offer", "offer-new", _SC),
    ("Pre-qualified substitutes", "prequalification-list", EVERYONE),
    ("Ask for pre-qualification", "prequalification-new", _SC),
    ("Compatible buses", "compatible-buses", EVERYONE),
    ("Add a resource", "resource-new", _ADMIN),
    ("Filed supply plans and RA plans", "plan-list", EVERYONE),
    ("Deficiencies", "deficiency-list", EVERYONE),
    ("Enter an RA requirement", "requirement-new", (Role.COORDINATOR, Role.ADMIN)),
    ("Flexible need", "flexible-need", EVERYONE),
    ("Totals of LSEs' wind and solar", "flexible-totals", EVERYONE),
    ("Qualifying capacity", "qualifying", EVERYONE),
    ("MSS bid costs", "bidcost-list", EVERYONE),
    ("Backstop report for the Board", "board-report", STAFF),
    ("Backstop cases", "case-list", STAFF),
    ("Open a backstop case", "case-new", _COORDINATOR),
    ("Backstop reports", "report-list", EVERYONE),
    ("Start a UCAP study", "study-new", (Role.SETTLEMENT, Role.ADMIN)),
    ("UCAP inputs", "ucap-inputs", EVERYONE),
    ("UCAP exemptions", "exemptoutage-list", EVERYONE),
    ("Settle a month", "run-new", (Role.SETTLEMENT,)),
    ("Forecast", "forecast", EVERYONE),
    ("Disputes", "dispute-list", EVERYONE),
    ("Acquired Resources", "claim-list", EVERYONE),
    ("Claim an Acquired Resource", "claim-new", _SC),
    ("Yearly report", "yearly-report", EVERYONE),
    ("Editions of the rules", "editions", EVERYONE),
    ("Upload a file", "upload-new", tuple(set(EVERYONE) - {Role.AUDITOR})),
    ("Verify the audit trail", "audit-verify", OVERSEERS),
    ("Company sign-ins", "identity-list", OVERSEERS),
    ("Make new recovery codes", "recovery-codes", EVERYONE),
    ("Replace your authenticator app", "totp-replace", EVERYONE),
    ("Add a user", "user-new", _ADMIN),
    ("Add an organisation", "organisation-new", _ADMIN),
    ("Add a webhook", "webhook-new", _ADMIN),
)
_UNLISTED = {
    "queue": STAFF,
    "requirement-list": STAFF,
    "inbox": EVERYONE,
    "organisation-list": EVERYONE,
}
"""Sections that more roles may open than have them in the sidebar."""


def pages_for(actor: Actor) -> Iterator[tuple[str, str]]:
    """Each one's title and the name of its route."""
    pages = [(title, name, _UNLISTED.get(name, roles)) for title, name, roles in SECTIONS]
    pages += _OTHERS
    for each in registers():
        pages.append((each.title, f"{each.name}-list", STAFF if each.sc_path is None else EVERYONE))
        pages.append((f"{each.title}: add a row", f"{each.name}-new", each.writers))
    return ((title, name) for title, name, roles in pages if actor.has(*roles))
