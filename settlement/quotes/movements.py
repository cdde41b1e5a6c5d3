"""Which months' dollars a change to a resource, or a new market value, would move."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from django.db import transaction
from django.db.models import Max, Min, Q, QuerySet

from outages.fleet.models import ApprovedMove, Commitment, Resource
from outages.platform.accounts.models import Organisation
from outages.platform.clock import SECOND
from outages.platform.errors import Refusal
from outages.platform.memo import forget
from outages.platform.units import from_cents, round_half_up
from outages.tariff.models import MarketValue
from outages.tariff.months import Month
from outages.tariff.parameters import Values, catalogue, values_on
from settlement import scp
from settlement.gathering.units_on_file import read_units
from settlement.statements import selectors
from settlement.statements.computing import month_basis, month_inputs, rulesets
from settlement.statements.computing.amounts import compute
from settlement.statements.models import Pool, Run

_MOST_MONTHS, _MOST_FLEET_MONTHS = 60, 24
UNPRICED = "These may move, but cannot be priced"


@dataclass(frozen=True)
class Amounts:
    charges_usd: Decimal
    payments_usd: Decimal
    sc: str = ""
    backstop_usd: Decimal = Decimal(0)
    """It is in both of those: LSEs are charged what its resources are paid."""

    @property
    def of_lines(self) -> "Amounts":
        """With backstop apart, as pages show them."""
        backstop_usd = self.backstop_usd
        return Amounts(self.charges_usd - backstop_usd, self.payments_usd + backstop_usd, self.sc)


@dataclass(frozen=True)
class Movement:
    month: Month
    before: Amounts
    after: Amounts
    is_issued: bool

    @property
    def change_usd(self) -> Decimal:
        before, after = self.before, self.after
        return after.charges_usd + after.payments_usd - before.charges_usd - before.payments_usd


@dataclass(frozen=True)
class Movements:
    months: list[Movement]
    notes: list[str]


@contextmanager
def _undone() -> Iterator[None]:
    try:
        with transaction.atomic():
            yield
            transaction.set_rollback(True)
    finally:
        forget()


def _months_with(rows: QuerySet[Commitment], most: int, notes: list[str]) -> list[Month]:
    """Those in which any of the rows holds: the latest, if there are more than `most`."""
    extent = rows.aggregate(first=Min("start_at"), last=Max("end_at"))
    if extent["first"] is None:
        return []
    months = Month.of(extent["first"]).through(Month.of(extent["last"] - SECOND))
    periods = list(rows.values_list("start_at", "end_at").distinct())
    months = [m for m in months if any(a < m.end_at and b > m.start_at for a, b in periods)]
    if len(months) > most:
        notes.append(f"Months before {months[-most].label} are not shown, and may move too.")
    return months[-most:]


def _moved(
    months: Sequence[Month],
    before: Sequence[Amounts | None],
    after: Sequence[Amounts | None],
    notes: list[str],
) -> Movements:
    found, unpriced = [], []
    for month, was, now_is in zip(months, before, after, strict=True):
        if was is None or now_is is None:
            unpriced.append(month.label)
        elif was != now_is:
            found.append(Movement(month, was, now_is, selectors.issued_run(month) is not None))
    return Movements(found, notes + [f"{UNPRICED}: {', '.join(unpriced)}."] * bool(unpriced))


def of_resource(resource: Resource, change: Callable[[], object]) -> Movements:
    """Its own amounts and its substitutes'. `change` is made, measured and undone."""
    notes = ["A payment is taken at the month's last rate or, with no run, at the highest."]
    givers = ApprovedMove.objects.filter(relieves=resource).values_list("resource", flat=True)
    ids = [resource.pk, *set(givers)]
    rows = Commitment.objects.filter(Q(resource=resource) | Q(relieves=resource))
    months = _months_with(rows, _MOST_MONTHS, notes)
    before = [_amounts_of(ids, month) for month in months]
    with _undone():
        change()
        after = [_amounts_of(ids, month) for month in months]
    return _moved(months, before, after, notes)


def _amounts_of(ids: list[int], month: Month) -> Amounts | None:
    run = selectors.standing_runs().filter(month_date=month.first_date).first()
    values, standards = values_on(month.first_date), month_basis.kept_standards(run) if run else {}
    if "rule_set" not in values.in_force or (values.text("rule_set") == scp.NAME and not standards):
        return None
    basis = month_basis.basis_of(month, values.text("rule_set"), values, standards)
    units = read_units(month, only=ids)
    rates = {each.product: Fraction(each.rate_usd) for each in (run.pools.all() if run else ())}
    outcomes, paid = rulesets.assess(units, basis), Fraction(0)
    for each in outcomes:
        terms = rulesets.terms_of(basis, each.pool)
        paid += each.eligible_mw * rates.get(each.pool, terms.payment_cap * terms.price_usd)
    sc = Organisation.objects.get(pk=next(unit.sc_id for unit in units if unit.id == ids[0]))
    charges = from_cents(sum(each.charge_cents for each in outcomes))
    return Amounts(charges, round_half_up(-paid, 2), sc.code)


def of_value(add: Callable[[], MarketValue]) -> Movements:
    """The whole fleet's amounts, with what each month then hands on. `add` is undone."""
    notes: list[str] = []
    with _undone():
        added = add()
        rows = Commitment.objects.filter(end_at__gt=Month.of(added.effective_date).start_at)
        months = (
            _months_with(rows, _MOST_FLEET_MONTHS, notes) if catalogue()[added.name].monthly else []
        )
        months = [each for each in months if each.first_date >= added.effective_date]
        supposed = [values_on(each.first_date) for each in months]
    before, after = _Chain(), _Chain()
    for month, values in zip(months, supposed, strict=True):
        usual = values_on(month.first_date)
        try:
            found = month_inputs.on_file(
                Run(month_date=month.first_date, rules=usual.text("rule_set"), is_forecast=True)
            )
        except Refusal:
            found = None
        before.add(found, usual)
        after.add(found, values)
    return _moved(months, before.amounts, after.amounts, notes)


class _Chain:
    """Months in order, each opening with what the one before it leaves."""

    def __init__(self) -> None:
        self.amounts: list[Amounts | None] = []
        self._left: dict[Month, list[Pool]] = {}

    def add(self, found: month_inputs.Sources | None, values: Values) -> None:
        try:
            self.amounts.append(self._settle(found, values) if found else None)
        except Refusal:
            self.amounts.append(None)

    def _settle(self, found: month_inputs.Sources, values: Values) -> Amounts | None:
        month, rules = found.basis.month, values.text("rule_set")
        if rules == scp.NAME and not found.basis.standards:
            return None
        run = Run(month_date=month.first_date, rules=rules, is_forecast=True)
        found = replace(
            found,
            values=values,
            basis=month_basis.basis_of(month, rules, values, found.basis.standards),
        )
        if month - 1 in self._left:
            handed = month_inputs.handed_on(self._left[month - 1], run, values).items()
            found = replace(
                found, left_cents={n: month_inputs.cents(p.closing_usd) for n, p in handed}
            )
        result = compute(run, found)
        self._left[month] = result.pools
        backstop = sum((each.net_usd for each in result.backstop if each.lse_id), Decimal(0))
        return Amounts(
            sum((each.charges_usd for each in result.pools), backstop),
            sum((each.payments_usd for each in result.pools), -backstop),
            backstop_usd=backstop,
        )
