"""The lines that differ between two results, and why."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from decimal import Decimal

from outages.platform.units import usd_text
from settlement import scp
from settlement.availability.units import Unit
from settlement.scp.availability import family
from settlement.statements.computing import month_inputs
from settlement.statements.computing.month_inputs import Sources
from settlement.statements.explaining import causes
from settlement.statements.explaining.record_links import Record
from settlement.statements.models import Difference, Line, Run

OWN_FIGURES = ("obligation_mw", "availability_pct", "eligible_mw", "charge_usd")
"""Those that no other resource's result can change."""


@dataclass(frozen=True)
class Pair:
    """One resource and product. A side with no line is None."""

    before: Line | None
    after: Line | None

    @property
    def line(self) -> Line:
        line = self.after or self.before
        assert line
        return line

    def differs_in(self, *names: str) -> bool:
        return any(getattr(self.before, n, None) != getattr(self.after, n, None) for n in names)

    def change(self, name: str = "net_usd") -> Decimal:
        return Decimal(getattr(self.after, name, 0) - getattr(self.before, name, 0))


def pairs(before: Iterable[Line], after: Iterable[Line]) -> list[Pair]:
    old, new = (
        {(each.resource_id, each.product): each for each in side} for side in (before, after)
    )
    return [Pair(old.get(key), new.get(key)) for key in new | old]


def changed(before: Iterable[Line], after: Iterable[Line]) -> list[Pair]:
    found = pairs(before, after)
    return [each for each in found if each.differs_in(*OWN_FIGURES, "payment_usd", "sc_id")]


def between(old: Run, lines: list[Line], found: Sources) -> list[Difference]:
    """A recalculation's differences from the statement that it revises."""
    differing = changed(old.lines.prefetch_related("pool"), lines)
    before, after = (causes.as_read_by(old, u) for u in (month_inputs.kept_units(old), found.units))
    by_method, rows = moved_by_method(old, lines, found), list[Difference]()
    for pair in differing:
        pk = pair.line.resource_id
        reasons = list(causes.of_basis(old, found, after.get(pk) or before.get(pk)))
        if pair.before and pair.after and pair.differs_in("sc_id"):
            rows += _handed_over(pair.before, pair.after)
            continue
        if pair.differs_in(*OWN_FIGURES):
            reasons += [causes.METHOD_CORRECTED] * ((pk, pair.line.product) in by_method)
            reasons += causes.of_unit(before.get(pk), after.get(pk), found.basis)
            if found.basis.rules == scp.NAME and pk in after:
                reasons += _of_substitutes(after[pk], before, found)
        reasons += _of_pool(pair)
        rows.append(
            Difference(
                resource_id=pk,
                sc_id=pair.line.sc_id,
                product=pair.line.product,
                before=pair.before,
                after=pair.after,
                change_usd=pair.change(),
                is_indirect=not pair.differs_in(*OWN_FIGURES),
                causes=[asdict(each) for each in reasons or [causes.METHOD_CORRECTED]],
            )
        )
    return rows


def moved_by_method(old: Run, lines: list[Line], found: Sources) -> set[tuple[int, str]]:
    """The resources and products to which a run's method gives other figures on these records."""
    then = causes.by_old_method(old, found)
    moved = (each for each in pairs(then or (), lines) if each.differs_in(*OWN_FIGURES))
    return set() if then is None else {(e.line.resource_id, e.line.product) for e in moved}


def _handed_over(before: Line, after: Line) -> Iterator[Difference]:
    """One SC is let off the old amount, and the other takes the new one."""
    for pair, text in (
        (Pair(before, None), "The resource was another SC's in this month."),
        (Pair(None, after), "The resource was already this SC's in this month."),
    ):
        yield Difference(
            resource_id=pair.line.resource_id,
            sc_id=pair.line.sc_id,
            product=pair.line.product,
            before=pair.before,
            after=pair.after,
            change_usd=pair.change(),
            is_indirect=False,
            causes=[asdict(Record(text))],
        )


def _of_substitutes(unit: Unit, before: dict[int, Unit], found: Sources) -> Iterator[Record]:
    """Under scp their outages count against it. They may be a rival's, so no more is said."""
    direct = {each.other for each in unit.reliefs}
    fleet = {each.code: each for each in found.units}
    for code in sorted(each.code for each in fleet.values() if each.code in direct):
        if any(before.get(each.id, each) != each for each in family(fleet[code], fleet)):
            yield Record(f"The records of its substitute {code} changed.", section="40.9.6.1(3)")


def _of_pool(pair: Pair) -> Iterator[Record]:
    if not (pair.before and pair.after and pair.before.eligible_mw and pair.after.eligible_mw):
        return
    old, new = pair.before.pool, pair.after.pool
    moved = {
        "the month before left another amount": old.opening_usd != new.opening_usd,
        "the pool's charges fell": new.charges_usd < old.charges_usd,
        "the pool's charges rose": new.charges_usd > old.charges_usd,
    }
    why = " and ".join(text for text, holds in moved.items() if holds)
    if old.rate_usd != new.rate_usd:
        why = why or ("the highest rate changed" if new.is_capped else "the eligible MW changed")
        rates = f"{usd_text(old.rate_usd)} to {usd_text(new.rate_usd)}"
        yield Record(
            f"The payment rate went from {rates} per eligible MW: {why}.", section="40.9.6.2(c)"
        )
    elif not pair.differs_in(*OWN_FIGURES):
        yield Record("The pool's spare cents fell differently.", section="40.9.6.2(c)")
