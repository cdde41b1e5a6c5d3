from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from outages.fleet.models import with_versions
from outages.platform.accounts.actors import Actor
from outages.platform.errors import RuleBroken
from outages.tariff import formats
from outages.tariff.models import MarketValue, Standing
from outages.tariff.parameters import Parameter, Values, catalogue
from settlement import scp
from settlement.comparison import gaps
from settlement.comparison.gaps import Comparison, Key, Side
from settlement.comparison.models import OperatorAmount
from settlement.statements.computing import month_basis, month_inputs
from settlement.statements.computing.amounts import check_request, compute
from settlement.statements.models import Line, Run
from settlement.statements.selectors import lines_for

NO_AMOUNT = ("rule_set", "initial_statement_days", "recalculation_days", "recalculation_months")


def changeable() -> dict[str, Parameter]:
    return {
        name: each for name, each in catalogue().items() if each.monthly and name not in NO_AMOUNT
    }


def _with_value(values: Values, name: str, text: str) -> Values:
    try:
        formats.PARSERS[changeable()[name].form](text)
    except ValueError as fault:
        raise RuleBroken.because("invalid", str(fault), field="value") from None
    supposed = MarketValue(
        name=name, value=text, standing=Standing.ASSUMED, effective_date=values.day
    )
    return Values(values.day, values.in_force | {name: supposed})


def _by_resource(found: Mapping[Key, Side]) -> dict[Key, Side]:
    """Rule sets have different products, so only a resource's total can be compared."""
    grouped: dict[Key, list[Side]] = defaultdict(list)
    for (pk, _), side in found.items():
        grouped[pk, "all"].append(side)
    return {
        key: each[0]
        if len(each) == 1
        else Side(sum((s.usd for s in each), gaps.NOTHING), url=each[0].url)
        for key, each in grouped.items()
    }


def what_if(
    actor: Actor,
    run: Run,
    *,
    rules: str = "",
    name: str = "",
    value: str = "",
    standard: Decimal | None = None,
) -> Comparison:
    """The run's own inputs under other terms. Nothing is stored.

    An SC gets its charges only: what its payment would be tells of its rivals' results.
    """
    found, rules = month_inputs.as_kept(run), rules or run.rules
    check_request(rules, standard)
    values = _with_value(found.values, name, value) if name else found.values
    standards = found.basis.standards
    if rules == scp.NAME and (standard is not None or not standards):
        has_imports = any(unit.is_import for unit in found.units)
        standards = month_basis.standards_of(run.month, standard, has_imports=has_imports)
    basis = replace(found.basis, rules=rules, values=values, standards=standards)
    probe = Run(month_date=run.month_date, rules=rules, is_forecast=run.is_forecast)
    lines = compute(probe, replace(found, basis=basis, values=values)).lines

    notes, amount = [], "net_usd"
    if actor.user and actor.is_sc:
        lines, amount = [e for e in lines if e.sc_id == actor.user.organisation_id], "charge_usd"
        notes.append("These are charges only. Payments depend on other SCs' results.")
    if name and name not in values.used:
        notes.append(f"“{changeable()[name].label}” plays no part in this month under {rules}.")
    both = [gaps.sides(each, amount) for each in (_own_lines(actor, run), lines)]
    ours, other = map(_by_resource, both) if rules != run.rules else both
    return gaps.compare(ours, other, notes)


def _own_lines(actor: Actor, run: Run) -> list[Line]:
    return list(lines_for(actor).filter(run=run).defer("days", "working"))


def against_operator(actor: Actor, run: Run) -> Comparison | None:
    """Only for SCs of which any line is loaded, since one SC may have loaded its own alone."""
    sc_ids = dict(run.sheets.values_list("resource", "sc")) | dict(
        run.lines.values_list("resource", "sc")
    )
    theirs: dict[Key, Side] = {}
    covered = set()
    rows = list(OperatorAmount.objects.filter(month_date=run.month_date).select_related("resource"))
    with_versions(row.resource for row in rows)
    for row in rows:
        sc_id = sc_ids.get(row.resource_id, row.resource.on(run.month_date).sc_id)
        if not (actor.user and actor.is_sc) or sc_id == actor.user.organisation_id:
            theirs[row.resource_id, row.product] = Side(row.charge_usd + row.payment_usd)
            covered.add(sc_id)
    if not theirs:
        return None
    lines = _own_lines(actor, run)
    notes = ["SCs with no amount loaded are left out."] * any(e.sc_id not in covered for e in lines)
    return gaps.compare(gaps.sides(e for e in lines if e.sc_id in covered), theirs, notes)
