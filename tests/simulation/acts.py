"""What each person may try. SCs aim at paying less, and most acts aim at a record that fits."""

from dataclasses import replace
from decimal import Decimal

from outages.fleet import services as fleet
from outages.fleet.models import Resource, SupplyPlan
from outages.fleet.shares import Share
from outages.plans.files import rows_from
from outages.plans.models import Plan
from outages.plans.periods import Period
from outages.plans.selectors import party_named
from outages.plans.services import filing as plans
from outages.plans.validation import Filing as PlanFiling
from outages.platform.accounts.models import Organisation
from outages.platform.clock import DAY, HOUR, MINUTE, OPEN_END, iso_text, market_date, wall_clock
from outages.platform.errors import Refusal
from outages.requests import services
from outages.requests.judging import duties
from outages.requests.judging.proposals import filing_of
from outages.requests.models import IN_EFFECT, WAITING, Change, Correction, Outage, Replacement
from outages.requests.rules import Filing
from outages.requests.rules.editions import EDITIONS, edition_at
from settlement.statements.issuing.publishing import issue_run
from settlement.statements.issuing.runs import settle_now
from substitution import services as substitutions
from substitution.finding.cheapest_cover import find_cover
from substitution.models import Substitution
from substitution.rules.cover_rules import Cover
from tests.simulation.gauge import MONTHS
from tests.support import planning

_NATURES = ("PLANT_TROUBLE",) * 3 + ("UNIT_TESTING", "TRANSMISSION_INDUCED", "AMBIENT_DUE_TO_TEMP")
_SOLD = ("A", "A", "A", "D", "RIVAL_B", "THIRD_G", "C")
_SPARES = ("C", "C", "C", "E", "RIVAL_F", "THIRD_G")
_EVER = MONTHS[0].start_at


def _mw(world):
    return Decimal(world.any_of(10, 30, 30, 50, 60, 100))


def _hours(world, *options):
    return world.any_of(*options) * HOUR


def _recent(world, rows):
    """Mostly."""
    return world.any_of(*rows.order_by("-pk")[: world.any_of(4, 4, 4, 99)])


def _filed(world, statuses=IN_EFFECT):
    return _recent(world, Outage.objects.filter(load=None, status__in=statuses))


def _speaker(world, outage):
    return world.sc_of(outage.resource, world.any_of(outage.start_at, world.now))


def wait(world):
    world.move_to(world.now + world.any_of(1, 2, 5, 16, 30, 48, 48, 110) * 30 * MINUTE)
    if world.chance.random() < 0.7:
        services.follow_clock(now=world.now)
        substitutions.assess_planned_outages(now=world.now)
        world.step.is_assessed = True


def _in_force(world, kind):
    """The nearest kind that today's edition has."""
    kinds = edition_at(world.now).kinds
    nearest = {"short_notice": "urgent", "without_replacement": "opportunity"}.get(kind)
    return next(each for each in (kind, nearest, "planned") if each in kinds)


def _submit(world, resource, filing):
    filing = replace(filing, kind=_in_force(world, filing.kind))
    terms = edition_at(world.now).terms(filing.kind)
    if terms.takes_replacement:
        spare = world.cast.resource(world.any_of(*_SPARES))
        filing = replace(filing, replacements=[Share(spare, filing.curtailment_mw)])
    if filing.kind == "planned":  # Far enough ahead for a study, or for several deadlines.
        later = world.any_of(0, 0, 12) * DAY if terms.has_duty else 12 * DAY
        filing = replace(filing, start_at=filing.start_at + later, end_at=filing.end_at + later)
    if terms.has_duty and resource.supports_export:
        filing = replace(filing, ra_share_mw=world.any_of(None, Decimal(0), Decimal(10)))
    actor = world.sc_of(resource, filing.start_at)
    outage = world.attempt(services.file_outage, actor, resource=resource, filing=filing)
    if outage and outage.status in WAITING and world.chance.random() < 0.7:
        _confirm_replacements(world)
        if terms.has_duty:
            _take_what_is_found(world, outage)
        world.attempt(services.approve_outage, world.cast.coordinator, outage=outage, reason="OK")


def _take_what_is_found(world, outage):
    actor, covers = _speaker(world, outage), find_cover(outage, now=world.now).covers
    filed = world.attempt(substitutions.file_substitutions, actor, outage=outage, covers=covers)
    for each in filed or ():
        _decide_cover(world, each)


def report_failure(world):
    resource = world.resource(*_SOLD)
    start_at = world.now + _hours(world, -50, -6, -1, 0, 0, 3, 30)
    filing = Filing(
        kind="forced",
        nature_of_work=world.any_of(*_NATURES),
        start_at=start_at,
        end_at=world.any_of(*(start_at + h * HOUR for h in (8, 60, 60, 130, 240)), OPEN_END),
        curtailment_mw=min(_mw(world), resource.pmax_mw),
        charging_mw=world.any_of(None, Decimal(20), Decimal(60)) if resource.code == "D" else None,
    )
    _submit(world, resource, filing)


def request_maintenance(world):
    resource = world.resource(*_SOLD, "C", "RIVAL_F")
    kind = world.any_of(*("without_replacement", "with_replacement") * 2, "short_notice")
    kind = world.any_of(kind, "planned_maintenance") if resource.code in _SPARES else kind
    start_at = world.now + (2 if kind == "short_notice" else 9) * DAY
    filing = Filing(
        kind=kind,
        nature_of_work="PLANT_MAINTENANCE",
        description="Work.",
        start_at=start_at,
        end_at=start_at + _hours(world, 20, 60, 130),
        curtailment_mw=min(_mw(world), resource.pmax_mw),
        immediate_repair=world.any_of(True, False),
    )
    _submit(world, resource, filing)


def file_over(world):
    """A second record on top of one that counts: a copy, an excuse, or a conversion."""
    if not (old := _recent(world, Outage.objects.filter(status__in=IN_EFFECT))):
        return
    start_at = old.start_at + world.any_of(0, 0, 30, 180) * MINUTE
    filing = Filing(
        kind="forced",
        nature_of_work=world.any_of(old.nature_of_work, "UNIT_TESTING"),
        start_at=start_at,
        end_at=max(old.end_at, start_at + HOUR),
        curtailment_mw=world.any_of(old.curtailment_mw, _mw(world)),
        mrid=world.any_of(None, old.mrid),
    )
    if world.chance.random() < 0.25:
        start_at = world.now + world.any_of(0, 2, 9) * DAY
        filing = replace(
            filing,
            kind=world.any_of("short_notice", "without_replacement", "with_replacement"),
            description="Work.",
            start_at=start_at,
            end_at=start_at + 2 * DAY,
            immediate_repair=True,
            **world.any_of({}, {"follows": old, "link": "conversion"}),
        )
    _submit(world, old.resource, filing)


def edit(world):
    if not (outage := _filed(world, (*IN_EFFECT, *WAITING))):
        return
    old = filing_of(outage)
    end_at, mw = min(old.end_at, world.now + 20 * DAY), old.curtailment_mw
    later = max(world.now, old.start_at + HOUR)
    changes = world.any_of(
        {"curtailment_mw": max(mw - 20, Decimal(5)), "steps": ()},
        {"curtailment_mw": mw + 20, "steps": ()},
        {"steps": [(later, _mw(world))]},
        {"steps": [(later, Decimal(5))]},
        {"steps": ()},
        {"start_at": old.start_at + _hours(world, -5, 5, 30), "steps": ()},
        {"end_at": end_at + _hours(world, -100, -30, -5, 30), "steps": ()},
        {"start_at": world.now + 3 * DAY, "end_at": world.now + 5 * DAY, "steps": ()},
        {"nature_of_work": world.any_of(*_NATURES)},
        {"nature_of_work": "UNIT_TESTING"},
        {"charging_mw": world.any_of(None, Decimal(0), Decimal(60))},
        {"kind": world.any_of("forced", "without_replacement"), "replacements": ()},
        {"replacements": [Share(world.cast.resource(world.any_of(*_SPARES)), mw)]},
        {"mrid": str(world.any_of(1, world.mrids or 1))},
    )
    if "kind" in changes:
        changes["kind"] = _in_force(world, changes["kind"])
    actor = _speaker(world, outage)
    details = {"outage": outage, "filing": replace(old, **changes), "version": outage.version}
    if not world.attempt(services.edit_outage, actor, **details) and outage.kind != "forced":
        world.attempt(services.request_change, actor, reason="Why.", **details)


def report_times(world):
    if outage := _filed(world):
        actor, at = _speaker(world, outage), world.now + _hours(world, -40, -6, -1, 0, 0)
        if world.chance.random() < 0.3:
            world.attempt(services.report_start, actor, outage=outage, start_at=at)
        else:
            world.attempt(services.report_return, actor, outage=outage, end_at=at)


def take_back(world):
    if outage := _filed(world, (*IN_EFFECT, *WAITING)):
        service = world.any_of(services.cancel_outage, *[services.withdraw_outage] * 2)
        world.step.withdrawn = outage
        world.attempt(service, _speaker(world, outage), outage=outage, reason="In error.")


def cover(world):
    running = Outage.objects.filter(status__in=IN_EFFECT, kind="forced", end_at__gt=world.now)
    running |= duties.assessed(world.now)
    if not (outage := _recent(world, running.exclude(resource__code="C"))):
        return
    start_at = max(outage.start_at, world.now + _hours(world, -30, 0, 2, 2))
    mw = min(world.any_of(10, _mw(world)), outage.curve.at(start_at + 3 * HOUR) or 10)
    wanted = Cover(
        market=world.any_of("RT", "RT", "DA"),
        start_at=start_at,
        end_at=min(outage.end_at, start_at + _hours(world, 30, 100, 200)),
        shares=[Share(world.cast.resource(world.any_of(*_SPARES)), Decimal(mw))],
        product=world.any_of("generic", "flexible") if outage.resource.code == "D" else "generic",
    )
    actor = world.sc_of(outage.resource, start_at)
    filed = world.attempt(substitutions.file_substitution, actor, outage=outage, cover=wanted)
    if filed and world.chance.random() < 0.8:
        _decide_cover(world, filed)


def _decide_cover(world, substitution):
    for each in substitution.substitutes.all():
        if (actor := world.sc_of(each.resource)).sc_id != substitution.outage.resource.sc_id:
            world.attempt(substitutions.confirm_substitution, actor, substitution=substitution)
    coordinator = world.cast.coordinator
    world.attempt(
        substitutions.approve_substitution, coordinator, substitution=substitution, reason="OK"
    )


def release(world):
    if not (found := _recent(world, Substitution.objects.filter(status="approved"))):
        return
    unit, from_at = found.substitutes.first().resource, world.now + _hours(world, -30, 0, 24)
    asking, agreeing = world.chance.sample([found.outage.resource, unit], 2)
    details = {"substitution": found, "from_at": world.any_of(None, from_at)}
    if world.attempt(substitutions.ask_release, world.sc_of(asking), **details):
        world.attempt(substitutions.agree_release, world.sc_of(agreeing), substitution=found)


def sell(world):
    """An SC restates a month's supply plan, with other MW for one unit."""
    month, resource = world.any_of(*MONTHS, MONTHS[1]), world.any_of(*world.fleet)
    resource = world.any_of(resource, world.cast.resource("C"))
    actor = world.sc_of(resource, month.start_at)
    own = [each for each in Resource.objects.all() if each.at(month.start_at).sc_id == actor.sc_id]
    day = min(max(market_date(world.now) + DAY, month.first_date), month.last_date)
    kept = SupplyPlan.objects.filter(resource__in=own, start_date__lte=day, end_date__gte=day)
    rows = [
        planning.row(e.resource.code, e.system_mw, 0, e.flexible_mw, e.flexible_category, "LSE1")
        for e in kept.exclude(resource=resource).order_by("pk")
    ]
    if mw := world.any_of(0, 30, 60, 100):
        rows.append(planning.row(resource.code, mw, lse="LSE1"))
    party, period = party_named(actor, None), Period.parse(str(month))
    filing = PlanFiling(
        party=party, period=period, rows=rows_from(rows, party, period), good_cause="A sale."
    )
    world.step.sells = True
    plan = world.attempt(plans.file_plan, actor, filing=filing)
    if plan and plan.status in WAITING and world.chance.random() < 0.8:
        world.attempt(plans.approve_plan, world.cast.coordinator, plan=plan, reason="OK")


def _confirm_replacements(world):
    for each in Replacement.objects.filter(confirmed_at=None, declined_at=None).order_by("-pk")[:2]:
        if each.awaits_confirmation:
            world.attempt(services.confirm_replacement, world.scs[each.sc.pk], replacement=each)


def decide(world):
    """The coordinator approves whatever passes, but accepts no correction."""
    _confirm_replacements(world)
    services_by_model = {
        Outage: services.approve_outage,
        Change: services.approve_change,
        Plan: plans.approve_plan,
        Correction: services.deny_correction,
        Substitution: None,
    }
    waiting = [
        e for m in services_by_model for e in m.objects.filter(status__in=WAITING).order_by("pk")
    ]
    if isinstance(record := world.any_of(*waiting), Substitution):
        _decide_cover(world, record)
    elif record:
        world.step.sells = isinstance(record, Plan)
        named = {type(record).__name__.lower(): record}
        world.attempt(
            services_by_model[type(record)], world.cast.coordinator, reason="Why", **named
        )


def _load(world, mrid, resource, nature, spans):
    rows = [
        f"{mrid},{resource.code},FORCED,{nature},{iso_text(first)},{iso_text(last)},{mw}"
        for first, last, mw in spans
    ]
    world.step.said += rows
    world.step.may_rewrite_from = _EVER
    try:
        world.cast.report(*rows)
        world.seen["load"] += 1
    except Refusal as refusal:
        world.step.said.append(f"refused: {refusal}")


def load_report(world):
    """Of an event that nobody filed, or an earlier report's row with other figures."""
    old = world.any_of(None, _recent(world, Outage.objects.exclude(load=None)))
    resource = old.resource if old else world.resource(*_SOLD)
    start_at = old.start_at if old else world.now - _hours(world, 7, 31, 55)
    world.mrids += not old
    span = start_at, start_at + _hours(world, 6, 30, 100), min(_mw(world), resource.pmax_mw)
    _load(world, old.mrid if old else world.mrids, resource, "PLANT_TROUBLE", [span])


def load_report_of_filed(world):
    unreported = Outage.objects.filter(load=None, kind="forced", status__in=IN_EFFECT, matches=None)
    if outage := _recent(world, unreported.exclude(end_at=OPEN_END)):
        world.mrids += 1
        world.step.is_repeat = True
        spans = [span for span in outage.curve.spans() if span[2]]
        _load(world, world.mrids, outage.resource, outage.nature_of_work, spans)


def load_plan(world):
    code, month = world.any_of("A", "C", "THIRD_G"), world.any_of(*MONTHS)
    row = f"{code},{month.first_date},{month.last_date},{world.any_of(20, 60, 100)},0,LSE1"
    world.step.said.append(row)
    world.step.may_rewrite_from = month.start_at
    try:
        world.cast.plans(row)
    except Refusal as refusal:
        world.step.said.append(f"refused: {refusal}")


def change_resource(world):
    resource = world.cast.resource(world.any_of("A", "A", "C", "THIRD_G"))
    day = market_date(world.now) + world.any_of(-2, 1, 1, 5) * DAY
    changes = {"pmax_mw": Decimal(world.any_of(80, 100, 150, 200))}
    if world.chance.random() < 0.3:
        day = MONTHS[1].first_date
        changes = {"sc": Organisation.objects.get(code=world.any_of("RIVAL", "THIRD", "OWN"))}
    world.step.may_rewrite_from = wall_clock(day)
    details = {"resource": resource, "changes": changes, "effective_date": day}
    world.attempt(fleet.update_resource, world.cast.admin, **details)


def issue_july(world):
    if world.now >= MONTHS[0].end_at and len(world.statements) < 2:
        run = world.attempt(settle_now, world.cast.settlement, month=MONTHS[0])
        if run and world.attempt(issue_run, world.cast.settlement, run=run):
            world.statements.append(run)


def switch_edition(world):
    edition, day = (
        world.any_of(*EDITIONS, "2021"),
        market_date(world.now) + world.any_of(-3, 0, 1) * DAY,
    )
    world.step.said.append(f"{edition} from {day}")
    world.cast.set_value("outage_edition", edition, str(day))


WEIGHTS = {
    report_failure: 8,
    request_maintenance: 6,
    file_over: 6,
    edit: 18,
    report_times: 5,
    take_back: 6,
    cover: 11,
    release: 2,
    sell: 5,
    decide: 6,
    load_report: 2,
    load_report_of_filed: 2,
    load_plan: 1,
    change_resource: 2,
    issue_july: 2,
}
