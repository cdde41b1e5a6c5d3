"""Puts an accepted designation in the ledger, and credits those who pay for it."""

from datetime import datetime

from django.urls import reverse

from outages.fleet import ledger
from outages.fleet.models import Commitment, Product, Source
from outages.plans.models import Credit
from outages.plans.selectors import regulator_audiences, scs_by_lse
from outages.platform.accounts.actors import SCHEDULER, Actor
from outages.platform.clock import date_text, wall_clock
from outages.platform.notices.selectors import sc_audience
from outages.platform.notices.services import tell
from outages.platform.units import mw_text, round_half_up
from outages.tariff.months import Month
from outages.tariff.parameters import values_on
from settlement import scp
from settlement.backstop.models import Designation, Kind
from settlement.backstop.payment import monthly_price
from settlement.backstop.uses import Use, credits_of, is_in_ucap


def book(offer: Designation, use: Use, *, actor: Actor, now: datetime) -> None:
    """For a caller that holds the plans' lock, and `lock_linked` on the resource."""
    ledger.commit(_commitments(offer, use))
    ledger.tell_of_change({offer.resource_id: [offer.span]}, actor=actor, now=now)
    _charge_payers(offer, use, now)


def _commitments(offer: Designation, use: Use) -> list[Commitment]:
    """Those of each month, because each month has its own price."""
    rows = []
    for month in offer.months:
        (first, last), values = offer.within(month), values_on(month.first_date)
        price = monthly_price(rules := values.text("rule_set"), values, offer.approved_price_usd)
        owed = use.by_product
        if rules == scp.NAME and use.flexible_mw:  # Its factor would count a MW of both twice.
            is_flexible = offer.case.kind == Kind.FLEXIBLE
            owed = {e: mw for e, mw in owed.items() if (e == Product.FLEXIBLE) == is_flexible}
        rows += [
            Commitment(
                resource=offer.resource,
                product=product,
                flexible_category=1 if product == Product.FLEXIBLE else None,
                mw=mw,
                start_at=wall_clock(first),
                end_at=wall_clock(last, 24),
                source=Source.BACKSTOP,
                source_id=offer.pk,
                price_usd=round_half_up(price, 2),
            )
            for product, mw in owed.items()
        ]
    return rows


def _charge_payers(offer: Designation, use: Use, now: datetime) -> None:
    """Each is told, and under Type 1 is credited with its share of the MW."""
    case, scs = offer.case, scs_by_lse()
    credits = Credit.objects.bulk_create(credits_of(case, use, offer.start_date, offer.pk))
    for each in case.payers.select_related("lse"):
        own = [
            f"{mw_text(c.mw)} of {c.product} RA"
            + f" in UCAP in {Month.of(c.start_date).label}" * is_in_ucap(use, c.product)
            for c in credits
            if c.lse_id == each.lse_id
        ]
        credited = (
            f"It is credited with {' and '.join(own)}."
            if own
            else "A Significant Event gives no RA credit."
        )
        tell(
            sc_audience(scs.get(each.lse_id, 0)),
            *regulator_audiences(each.lse_id),
            title=f"{each.lse} will be charged for backstop capacity",
            body=f"{case.description} CAISO has bought {mw_text(offer.mw)} from "
            f"{date_text(offer.start_date)} through {date_text(offer.end_date)}. {credited}",
            url=reverse("showing", args=[offer.months[0]]),
            actor=SCHEDULER,
            now=now,
        )
