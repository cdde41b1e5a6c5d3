"""Each line's charge as rows of the linear program.

A charge is the positive part of a sum over days. A day adds its weight times its shortfall: the
lower bound's share of what it owed, less what it met in its worse market. A weight is a ratio
that cover changes. It is taken as it stands, with a tangent for any rise. A fall is not counted on,
since its tangent promises savings that do not exist. What is left of the error is measured by the
engine at each plan that is tried, and added to the line.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from outages.platform.units import HOUR_SECONDS, WATTS_PER_MW
from outages.tariff.pieces import Flags, Integers
from settlement.availability.basis import Basis
from settlement.availability.engine import TOTALLED
from settlement.availability.outcomes import Outcome
from settlement.availability.series import MARKETS, REAL_TIME
from settlement.availability.units import COMBINED, FLEXIBLE, GENERIC
from settlement.cover.books import Books
from settlement.cover.search.gauge import PRODUCTS, Reading
from settlement.cover.search.grid import Floats, Grid
from settlement.cover.search.program import NO_ROW, Program
from settlement.raaim.assessment import terms_of
from settlement.raaim.days import Days

_OF = dict(zip(TOTALLED, np.eye(len(TOTALLED)), strict=True))
_OWED = {GENERIC: _OF["net"], FLEXIBLE: _OF["owed_flexible"]}
_PARTS = {GENERIC: (GENERIC,), FLEXIBLE: (FLEXIBLE,), COMBINED: PRODUCTS}
_MOST_ROWS_A_DAY = 7
_TRACE_MW, _CENT = 0.02, 0.005
_MARGIN, _MARGIN_USD = 0.05, 0.5


class Effect(NamedTuple):
    """What one MW in each slot adds to rows of the program. Both have a row for each slot."""

    rows: Integers
    amounts: Floats

    def worth(self, duals: Floats) -> Floats:
        worth: Floats = (duals[self.rows] * self.amounts).sum(axis=1)
        return worth


class Error(NamedTuple):
    """By how much the program's lines were under the engine's charges, and over them."""

    under_usd: float = 0
    over_usd: float = 0


class _Month:
    """One resource's days in floats. Each array has a value for each day."""

    def __init__(self, days: Days, basis: Basis, bound: float) -> None:
        totals = np.array([days.totals[name] for name in TOTALLED], float).T
        self.mwh: Floats = totals / (HOUR_SECONDS * WATTS_PER_MW)
        self.markets = MARKETS if days.unit.has_bids else (REAL_TIME,)
        self.bound, count = bound, len(totals)
        flexible = [basis.flexible(each).hours_a_day if each else 1 for each in days.categories]
        self.hours = {
            GENERIC: np.full(count, basis.generic.hours_a_day),
            FLEXIBLE: np.array(flexible or [1] * count),
            COMBINED: np.ones(count),
        }
        gross = self.mwh @ _OF["owed_generic"] / self.hours[GENERIC]
        net, flexible_mw = (self.mwh @ _OWED[each] / self.hours[each] for each in PRODUCTS)
        self.has_both = (gross > 0) & (flexible_mw > 0)
        self.both = np.where(self.has_both, net + flexible_mw, 1)
        self.weight = np.where(self.has_both, np.maximum(gross, flexible_mw) / self.both, 1)

    def shortfall_forms(self, product: str) -> Floats:
        """Over the totals, one for each market."""
        parts = _PARTS[product]
        owed = self.bound * sum(_OWED[each] for each in parts)
        return np.array([owed - sum(_OF[f"met_{p}_{m}"] for p in parts) for m in self.markets])

    def weight_forms(self, day: int) -> list[Floats]:
        """The top of a day's weight, and its bottom with the sign turned."""
        generic, flexible = (self.hours[each][day] for each in PRODUCTS)
        flexible_mw = _OWED[FLEXIBLE] / flexible
        larger = np.array([_OF["owed_generic"] / generic, flexible_mw])
        return [larger, np.array([-_OWED[GENERIC] / generic - flexible_mw])]

    def rates(self, product: str) -> Floats:
        rates: Floats = (1 if product == COMBINED else self.weight) / self.hours[product]
        return rates

    def owed(self, product: str) -> Floats:
        owed: Floats = self.mwh @ sum(_OWED[each] for each in _PARTS[product])
        return owed * self.rates(product)

    def shortfalls(self, product: str) -> Floats:
        """Weighted."""
        worse: Floats = (self.mwh @ self.shortfall_forms(product).T).max(axis=1)
        return worse * self.rates(product)


@dataclass
class _Line:
    scale_usd: float
    """For each weighted MWh of shortfall."""
    offset_usd: float = 0
    row: int = NO_ROW
    factors: dict[int, float] = field(default_factory=dict)
    given: int = NO_ROW
    """The term for what the cover that it gives adds."""
    shortfalls: dict[int, int] = field(default_factory=dict)
    """The term of each day that cover can change."""


class _Weight(NamedTuple):
    """Terms of one day. `rise` is at least 0, and at least `larger` + weight x `less_both`."""

    larger: int
    less_both: int
    rise: int


class Charges:
    """A term is a variable that is at least each of its rows. No term's factor is negative."""

    def __init__(
        self, program: Program, books: Books, grid: Grid, readings: dict[int, Reading]
    ) -> None:
        self.program, self.books, self.grid = program, books, grid
        terms = terms_of(books.basis)
        self.price_usd, self.bound = terms.price_usd, float(terms.lower_bound)
        self.day = books.basis.hours.day[grid.hours_in(books.basis)] - 1
        keys = [key for key in books.outcomes if key[0] in readings]
        # Cover of flexible RA can bring out a generic line that was not there.
        keys = sorted({*keys, *((pk, GENERIC) for pk, product in keys if product == FLEXIBLE)})
        usual_usd = float(self.price_usd) / len(books.basis.generic.days)
        self.lines = {key: _Line(usual_usd) for key in keys}
        self._first_row = program.rows
        self._constants: list[float] = []
        self._term_of_row: list[int] = []
        self._terms = 0
        self._weights: dict[int, dict[int, _Weight]] = {pk: {} for pk in readings}
        self._corners: list[tuple[Integers, Integers, Reading]] = []
        self.months = {pk: self.month(books.days[pk]) for pk in readings}
        forms = {pk: self._add_days(pk, each) for pk, each in readings.items()}
        for line in self.lines.values():
            line.given = self._add_term([0.0])[0]
        self._add_variables()
        self.covering = {
            (pk, product): effect
            for pk, each in readings.items()
            for product, effect in zip(PRODUCTS, self._effects(each, *forms[pk]), strict=True)
        }
        """By resource and product."""
        self._add_lines()
        self.correct(books)

    def month(self, days: Days) -> _Month:
        return _Month(days, self.books.basis, self.bound)

    def _lines_of(self, pk: int) -> Iterator[tuple[str, _Line]]:
        return ((each, self.lines[pk, each]) for each in _PARTS if (pk, each) in self.lines)

    def _add_term(self, constants: list[float]) -> tuple[int, range]:
        first = self._first_row + len(self._constants)
        self._constants += constants
        self._term_of_row += [self._terms] * len(constants)
        self._terms += 1
        return self._terms - 1, range(first, first + len(constants))

    def _add_days(self, pk: int, reading: Reading) -> tuple[Integers, Floats]:
        """Returns each day's rows, and their forms over the totals."""
        month, lines = self.months[pk], dict(self._lines_of(pk))
        rows = np.full((len(month.mwh), _MOST_ROWS_A_DAY), NO_ROW)
        forms = np.zeros((*rows.shape, len(TOTALLED)))
        shortfalls = [month.shortfall_forms(product) for product in lines]
        for day in set(self.day[reading.is_owed.any(axis=0)].tolist()):
            is_weighted = month.has_both[day] and COMBINED not in lines
            used, terms = 0, []
            for own in (*shortfalls, *(month.weight_forms(day) if is_weighted else ())):
                term, added = self._add_term((own @ month.mwh[day]).tolist())
                rows[day, used : used + len(own)], forms[day, used : used + len(own)] = added, own
                used += len(own)
                terms.append(term)
            for line, term in zip(lines.values(), terms, strict=False):
                line.shortfalls[day] = term
            if is_weighted:
                self._weights[pk][day] = _Weight(terms[-2], terms[-1], self._add_term([0.0])[0])
        return rows, forms

    def _add_variables(self) -> None:
        program, terms = self.program, np.array(self._term_of_row, int)
        self._rows = program.add_rows(-np.array(self._constants))
        entries = terms, self._rows, -np.ones(len(terms))
        self._columns = program.add_columns(np.zeros(self._terms), entries, lower=-np.inf)
        rises = [
            (each, (1.0, self.months[pk].weight[day], -1.0))
            for pk, by_day in self._weights.items()
            for day, each in by_day.items()
        ]
        if rises:
            weights, factors = map(np.ravel, zip(*rises, strict=True))
            entries = np.repeat(np.arange(len(rises)), 3), self._columns[weights], factors
            program.add_rows(np.zeros(len(rises)), entries)

    def _effects(self, reading: Reading, rows: Integers, forms: Floats) -> Iterator[Effect]:
        """In a slot that bends, the MW must equal a mix of its corners, which then act for them."""
        rows, forms = rows[self.day], forms[self.day] * self.grid.hours[:, None, None]
        slots, cell = np.unique(reading.bent_slots, return_inverse=True)
        links = np.full((len(PRODUCTS), len(self.grid)), NO_ROW)
        if count := len(cell):
            whole = self.program.add_rows(np.ones(len(slots)))
            tied = self.program.add_rows(np.zeros(2 * len(slots)), are_equal=True).reshape(2, -1)
            at = reading.bent_slots
            others = np.column_stack([whole[cell], tied.T[cell], rows[at]])
            changes = np.einsum("crt,ct->cr", forms[at], reading.bent_changes)
            amounts = np.column_stack([np.ones(count), -reading.bent_mw, changes])
            own = np.repeat(np.arange(count), others.shape[1])
            entries = own, others.ravel(), amounts.ravel()
            columns = self.program.add_columns(np.zeros(count), entries)
            self._corners.append((columns, cell, reading))
            links[:, slots] = tied
        for link, is_owed, slopes in zip(links, reading.is_owed, reading.slopes, strict=True):
            amounts = np.einsum("srt,st->sr", forms, slopes)
            yield Effect(np.column_stack([rows, link]), np.column_stack([amounts, is_owed]))

    def giving(self, after: Days, given_mw: Floats, counts: Flags) -> Effect:
        """`after` are a unit's days once it gives some MW in each slot.

        A day's change is spread over the slots in it that `counts` marks.
        """
        before, month = self.months[after.unit.id], self.month(after)
        hours = self.grid.hours * counts
        mwh = np.bincount(self.day, given_mw * hours, len(month.mwh))
        rows, amounts = np.full((len(self.grid), 2), NO_ROW), np.zeros((len(self.grid), 2))
        for index, (product, line) in enumerate(self._lines_of(after.unit.id)):
            change = line.scale_usd * (month.shortfalls(product) - before.shortfalls(product))
            rows[:, index] = self._rows[self._term_of_row.index(line.given)]
            amounts[:, index] = (change / np.where(mwh, mwh, np.inf))[self.day] * hours
        return Effect(rows, amounts)

    def correct(self, books: Books, *, with_margin: bool = False) -> Error:
        """Makes each line agree with its charge at the last solution, whose books these are.

        The cover that mends an error brings a smaller one, which a margin makes up for.
        """
        terms = self._least_terms()
        for pk, by_day in self._weights.items():
            for day, each in by_day.items():
                rise = terms[each.larger] + self.months[pk].weight[day] * terms[each.less_both]
                terms[each.rise] = max(rise, 0)
        under_usd = over_usd = 0.0
        for key, line in self.lines.items():
            signed_usd = 0.0
            if outcome := books.outcomes.get(key):
                signed_usd = self._worth_usd(outcome) * (self.bound - outcome.availability)
            modelled_usd = float(terms[list(line.factors)] @ list(line.factors.values()))
            error_usd = signed_usd - modelled_usd - line.offset_usd
            under_usd += min(max(error_usd, 0), max(signed_usd, 0))
            over_usd += max(-error_usd, 0)
            line.offset_usd += error_usd
            if with_margin and min(error_usd, signed_usd) > _CENT:
                line.offset_usd += _MARGIN * error_usd + _MARGIN_USD
            self.program.set_upper(line.row, -line.offset_usd)
        return Error(under_usd, over_usd)

    def _add_lines(self) -> None:
        """Each has a variable for its charge, which is at least 0 and at least its sum."""
        count = len(self.lines)
        charges = self.program.add_columns(np.ones(count), None)
        entries = [(n, column, -1.0) for n, column in enumerate(charges.tolist())]
        for n, ((pk, product), line) in enumerate(self.lines.items()):
            month = self.months[pk]
            if outcome := self.books.outcomes.get((pk, product)):
                line.scale_usd = self._worth_usd(outcome) / month.owed(product).sum()
            line.factors = dict(self._factors(pk, product, month))
            entries += [(n, self._columns[term], each) for term, each in line.factors.items()]
        own, columns, factors = map(np.array, zip(*entries, strict=True))
        rows = self.program.add_rows(np.zeros(count), (own, columns, factors))
        for line, row in zip(self.lines.values(), rows.tolist(), strict=True):
            line.row = row

    def free_sides(self) -> None:
        for columns, _, _ in self._corners:
            self.program.bound(columns, np.zeros(len(columns)), np.full(len(columns), np.inf))

    def keep_sides(self) -> None:
        """Holds each slot to the side that it is on of the line where its generic RA nets to 0.

        A mix of corners from both sides claims more net RA than any real cover would leave.
        """
        for columns, cell, reading in self._corners:
            beyond = reading.totals[reading.bent_slots] @ (_OF["owed_generic"] - _OWED[FLEXIBLE])
            moved = reading.bent_mw @ [-1, 1]
            side = beyond + np.bincount(cell, self.program.values[columns] * moved)[cell]
            is_across = (beyond + moved) * np.where(side < -_TRACE_MW, -1, 1) < -_TRACE_MW
            self.program.bound(columns, np.zeros(len(cell)), np.where(is_across, 0, np.inf))

    def _worth_usd(self, outcome: Outcome) -> float:
        """The charge for each whole of availability."""
        price_usd = Fraction(outcome.working.get("price_usd", self.price_usd))
        return float(price_usd * outcome.obligation_mw)

    def _least_terms(self) -> Floats:
        """The solver may leave a term above its rows, if its line is not charged."""
        rows, terms = np.array(self._constants), np.array(self._term_of_row, int)
        if len(self.program.values):
            rows += (
                self.program.activities()[self._rows] + self.program.values[self._columns[terms]]
            )
        least = np.full(self._terms, -np.inf)
        np.maximum.at(least, terms, rows)
        return least

    def _factors(self, pk: int, product: str, month: _Month) -> Iterator[tuple[int, float]]:
        line = self.lines[pk, product]
        rates = line.scale_usd * month.rates(product)
        short = line.scale_usd * np.maximum(month.shortfalls(product), 0) * month.has_both
        rises = short / (month.both * month.weight)
        yield line.given, 1.0
        yield from ((term, rates[day]) for day, term in line.shortfalls.items())
        yield from ((each.rise, rises[day]) for day, each in self._weights[pk].items())
