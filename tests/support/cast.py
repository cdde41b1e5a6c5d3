"""The fixed cast of people and resources, and short ways to have them act through services."""

from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from itertools import count

from django.test import Client
from django.utils import timezone

from outages.fleet.models import Commitment, Resource
from outages.fleet.shares import Share
from outages.platform.accounts import services as accounts
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Organisation, User
from outages.platform.audit.selectors import history_of
from outages.platform.clock import OPEN_END, iso_text, to_instant
from outages.platform.files.loading import load_files
from outages.platform.notices.selectors import notices_for
from outages.requests import services as outages
from outages.requests.judging.proposals import filing_of
from outages.requests.models import Change
from outages.requests.rules import Filing
from outages.requirements.services import set_requirement
from outages.tariff.months import Month
from outages.tariff.services import add_value
from settlement.statements.explaining.export import line_rows
from settlement.statements.issuing.runs import settle_now
from substitution import services as substitutions
from substitution.offers.services import post_offer
from substitution.prequalification import services as prequalifications
from substitution.rules.cover_rules import Cover
from tests.support.schema import CheckedClient

SYSTEM = Actor.system("test")
ROLES = ("owner", "outsider", "coordinator", "settlement", "auditor", "admin")

RESOURCES = """resource_id,name,sc,technology,pmax_mw,local_area
A,Unit A,OWN,gas,100,Fresno
C,Unit C,OWN,gas,100,Fresno
D,Unit D,OWN,storage,60,
RIVAL_B,Rival unit B,RIVAL,gas,200,
"""
PLAN_HEADER = "resource_id,start_date,end_date,system_mw,local_mw,lse\n"
PLANS = """A,2024-07-01,2024-08-31,100,0,LSE1
RIVAL_B,2024-07-01,2024-08-31,200,0,LSE1
"""
REPORT_HEADER = (
    "OUTAGE MRID,RESOURCE ID,OUTAGE TYPE,NATURE OF WORK,CURTAILMENT START DATE TIME,"
    "CURTAILMENT END DATE TIME,CURTAILMENT MW"
)


def pt(text):
    return to_instant(datetime.fromisoformat(text))


NOW = pt("2024-07-01 09:00")


def codes(refusal):
    """The problem codes of a `pytest.raises` result."""
    return [problem.code for problem in refusal.value.problems]


def fresh(record):
    return type(record).objects.get(pk=record.pk)


def actions(record):
    """Its audit trail, oldest first."""
    return [entry.action for entry in history_of(record).order_by("pk")]


def short(instant):
    """As "07-08 16:00", in market time."""
    return None if instant == OPEN_END else iso_text(instant)[5:16].replace("T", " ")


def segments(outage):
    rows = outage.segments.order_by("start_at")
    return [(short(each.start_at), short(each.end_at), each.curtailment_mw) for each in rows]


def moves():
    """The ledger's replacement and substitution."""
    rows = Commitment.objects.exclude(relieves=None).order_by("resource__code", "start_at")
    return [
        (each.resource.code, short(each.start_at), short(each.end_at), each.mw) for each in rows
    ]


class Cast:
    """`owner` and `colleague` work for the SC OWN, and `outsider` for RIVAL.

    A (100 MW) and RIVAL_B (200 MW) have sold all they have for July and August 2024.
    C and D are spare.
    """

    def __init__(self, folder):
        self.folder, self._numbers = folder, count(1)
        self.load("resources", RESOURCES)
        self.plans(PLANS)
        self.owner, self.colleague = self.person("owner", "OWN"), self.person("colleague", "OWN")
        self.outsider = self.person("outsider", "RIVAL")
        self.coordinator, self.settlement = self.person("coordinator"), self.person("settlement")
        self.auditor, self.admin = self.person("auditor"), self.person("admin")

    @cached_property
    def regulator(self):
        """It works for CPUC, which oversees LSE1."""
        self.load("lse_regulators", "lse,regulator\nLSE1,CPUC")
        return self.person("regulator", "CPUC", role="regulator")

    def person(self, name, sc=None, role=None):
        organisation = sc and Organisation.objects.get(code=sc)
        role = role or ("sc" if sc else name)
        user = User.objects.create(
            username=name, role=role, organisation=organisation, password="!"
        )
        return Actor(user, "test")

    def resource(self, code):
        return Resource.objects.get(code=code)

    def load(self, kind, *contents):
        paths = [self.folder / f"{kind}-{next(self._numbers)}.csv" for _ in contents]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_files(actor=SYSTEM, now=timezone.now(), kind=kind, paths=paths)

    def plans(self, rows):
        return self.load("supply_plans", PLAN_HEADER + rows)

    def report(self, *rows, extra=""):
        return self.load("outages", "\n".join([REPORT_HEADER + extra, *rows]))

    def file(self, start="2024-07-08", end="2024-07-13", *, on="A", mw=100, now=NOW, **details):
        by = details.pop("by", self.outsider if on == "RIVAL_B" else self.owner)
        details = {"kind": "forced", "nature_of_work": "PLANT_TROUBLE", **details}
        service = outages.save_draft if details.pop("draft", False) else outages.file_outage
        filing = Filing(**self._stated(start=start, end=end, mw=mw, **details))
        return service(actor=by, now=now, resource=self.resource(on), filing=filing)

    def _stated(self, **details):
        """Filing's fields from short forms: text for times, and dicts for steps and units."""
        readers = {
            "start": ("start_at", pt),
            "end": ("end_at", lambda text: pt(text) if text else OPEN_END),
            "mw": ("curtailment_mw", Decimal),
            "charging": ("charging_mw", Decimal),
            "steps": ("steps", lambda each: [(pt(at), Decimal(mw)) for at, mw in each.items()]),
            "replacements": ("replacements", self.shares),
        }
        for short, (name, read) in readers.items():
            if short in details:
                details[name] = read(details.pop(short))
        return details

    def shares(self, mw):
        return [Share(self.resource(code), Decimal(each)) for code, each in mw.items()]

    def accept(self, request, now=NOW, reason=""):
        """Approve an outage or a change."""
        if isinstance(request, Change):
            return outages.approve_change(
                actor=self.coordinator, now=now, change=request, reason=reason
            )
        return outages.approve_outage(
            actor=self.coordinator, now=now, outage=request, reason=reason
        )

    def edit(self, outage, *, now=NOW, service=outages.edit_outage, by=None, **details):
        outage = fresh(outage)
        version = details.pop("version", outage.version)
        filing = replace(filing_of(outage), **self._stated(**details))
        return service(
            actor=by or self.owner, now=now, outage=outage, filing=filing, version=version
        )

    def change(self, outage, **details):
        return self.edit(outage, service=outages.request_change, **details)

    def start(self, outage, at, now=None):
        return outages.report_start(
            actor=self.owner, now=pt(now or at), outage=outage, start_at=pt(at)
        )

    def finish(self, outage, at, now=None):
        return outages.report_return(
            actor=self.owner, now=pt(now or at), outage=outage, end_at=pt(at)
        )

    def correct(self, outage, now=NOW, reason="The meter shows it."):
        """Accept every correction that waits on an outage."""
        for each in outage.corrections.filter(status="submitted").order_by("pk"):
            outages.approve_correction(
                actor=self.coordinator, now=now, correction=each, reason=reason
            )
        return fresh(outage)

    def require(self, month, mw, margin=0, lse=None):
        return set_requirement(
            actor=self.coordinator,
            now=NOW,
            month=Month.parse(month),
            peak_demand_mw=Decimal(mw),
            reserve_margin_pct=margin,
            lse=lse and Organisation.objects.get(code=lse),
        )

    def set_value(self, name, value, first_day="2000-01-01"):
        day = date.fromisoformat(first_day)
        details = {"value": value, "standing": "assumed", "source": "A test"}
        return add_value(actor=self.admin, now=NOW, name=name, effective_date=day, **details)

    def inbox(self, name):
        """Titles, oldest first."""
        return [each.title for each in notices_for(getattr(self, name)).order_by("pk")]

    def request(self, start="2024-07-15", end="2024-07-17", **details):
        details = {"kind": "without_replacement", "nature_of_work": "PLANT_MAINTENANCE", **details}
        return self.file(start, end, **details)

    def cover(
        self,
        outage,
        start="2024-07-10",
        end="2024-07-13",
        *,
        market="DA",
        product="generic",
        now=NOW,
        by=None,
        **mw,
    ):
        shares = self.shares(mw or {"C": 100})
        cover = Cover(
            market=market, start_at=pt(start), end_at=pt(end), shares=shares, product=product
        )
        return substitutions.file_substitution(
            actor=by or self.owner, now=now, outage=outage, cover=cover
        )

    def approve(self, substitution, now=NOW):
        return substitutions.approve_substitution(
            actor=self.coordinator, now=now, substitution=substitution
        )

    def units(self, *rows, columns=""):
        """More resources, as rows of ID, SC and PMax, and then `columns`."""
        lines = [f"Unit,gas,{row}" for row in rows]
        self.load(
            "resources", "\n".join([f"name,technology,resource_id,sc,pmax_mw{columns}", *lines])
        )

    def offer(
        self, code, mw, price=10, start="2024-07-01", end="2024-08-01", *, by=None, **details
    ):
        return post_offer(
            actor=by or self.outsider,
            now=NOW,
            resource=self.resource(code),
            start_at=pt(start),
            end_at=pt(end),
            mw=Decimal(mw),
            price_usd=Decimal(price),
            **details,
        )

    def prequalify(self, code, substitute, year=2024, *, approve=True):
        pair = {"resource": self.resource(code), "substitute": self.resource(substitute)}
        request = prequalifications.request_prequalification(
            actor=self.owner, now=NOW, year=year, **pair
        )
        if approve:
            return prequalifications.approve_prequalification(
                actor=self.coordinator, now=NOW, prequalification=request, reason="Compatible."
            )
        return request

    def confirm(self, substitution, now=NOW):
        return substitutions.confirm_substitution(
            actor=self.outsider, now=now, substitution=substitution
        )

    def settle(self, month="2024-07", now="2026-01-01"):
        return settle_now(actor=self.settlement, now=pt(now), month=Month.parse(month))

    def lines(self, month="2024-07"):
        """Resource -> (obligation, availability, charge, payment), as the contract writes them."""
        return {row[1]: row[4:] for row in line_rows(self.settle(month).lines.all())}

    def browser(self, name):
        client = Client()
        client.force_login(getattr(self, name).user)
        return client

    def api(self, name, **details):
        user = getattr(self, name).user
        _, key = accounts.issue_token(actor=SYSTEM, now=NOW, user=user, name="test", **details)
        return CheckedClient(headers={"Authorization": f"Token {key}"})
