"""What each of the paper's three reports says. They are public, so none names an LSE."""

from collections.abc import Iterator
from typing import Any

from outages.fleet import ledger
from outages.fleet.areas import area_key
from outages.fleet.models import Product
from outages.plans.selectors import tac_areas_in
from outages.platform.clock import date_text, market_date, wall_clock
from outages.platform.units import count_text, mw_text, number_text, round_half_up, usd_text
from outages.tariff.months import Month
from outages.tariff.parameters import values_on
from outages.tariff.steps import Steps
from settlement.backstop import selectors
from settlement.backstop.models import Designation, NonRaCommitment, Report, ReportKind, Status
from settlement.backstop.payment import monthly_price

NON_RA_COLUMNS = (
    *("Day", "Resource", "TAC area", "Local area", "MW"),
    *("How", "Why", "Was all RA used first?"),
)


def content_of(report: Report) -> dict[str, Any]:
    if report.designation:
        return {"facts": [list(each) for each in _facts(report.designation, report.kind)]}
    assert report.month_date
    return {"columns": list(NON_RA_COLUMNS), "rows": list(_non_ra(Month.of(report.month_date)))}


def price_text(designation: Designation) -> str:
    values = values_on(designation.start_date.replace(day=1))
    price = monthly_price(values.text("rule_set"), values, designation.approved_price_usd)
    return f"{usd_text(round_half_up(price, 2))} per MW-month"


def is_repeated(report: Report) -> bool:
    each = report.designation
    if not each or report.kind != ReportKind.DESIGNATION or each.case.extends_id:
        return False
    earlier = Designation.objects.filter(
        resource=each.resource, status=Status.ACCEPTED, pk__lt=each.pk
    )
    return earlier.filter(start_date__year=each.start_date.year).exclude(case=each.case).exists()


def _facts(each: Designation, kind: str) -> Iterator[tuple[str, str]]:
    case, first = each.case, selectors.first_case(each.case)
    yield "Resource", f"{each.resource.name} ({each.resource})"
    yield "Reason", f"{case.get_kind_display()}. {case.description}"
    period = f"{date_text(each.start_date)} through {date_text(each.end_date)}"
    yield "Term", f"{count_text(each.days, 'day')}, {period}"
    if case.expected_end_date:
        yield "The event should last through", date_text(case.expected_end_date)
        yield "First designation", count_text(first.days, "day")
        while hasattr(case, "extension"):
            case = case.extension
        extended = (case.end_date - first.end_date).days
        yield "Extended", f"By {count_text(extended, 'day')}" if extended else "No"
    if kind == ReportKind.NOTICE:
        yield "To follow", "A designation report is being prepared."
    else:
        yield "Capacity", mw_text(each.mw)
        yield "Procured on", date_text(market_date(each.decided_at or each.received_at))
        yield "Price", price_text(each)


def _non_ra(month: Month) -> Iterator[list[str]]:
    """RA, RMR and backstop MW are left out."""
    rows = NonRaCommitment.objects.filter(trade_date__range=(month.first_date, month.last_date))
    period, areas = (month.start_at, month.end_at), tac_areas_in(month.year)
    owed = ledger.commitments_during(*period).exclude(product=Product.FLEXIBLE)
    promised = list(owed.filter(resource__in=rows.values("resource")))
    for row in rows.select_related("resource").order_by("trade_date", "resource__code", "method"):
        unit = row.resource.on(row.trade_date)
        day = wall_clock(row.trade_date), wall_clock(row.trade_date, 24)
        held = Steps.total((each.span for each in promised if each.resource_id == unit.pk), *day)
        if (mw := row.mw - held.lowest_mw) > 0:
            yield [
                *(date_text(row.trade_date), f"{unit.name} ({unit})"),
                *(areas.get(area_key(unit.local_area), ""), unit.local_area, number_text(mw)),
                *(row.get_method_display(), row.reason),
                f"No. {row.ra_not_used}" if row.ra_not_used else "Yes",
            ]
