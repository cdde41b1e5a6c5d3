from datetime import datetime

from django.db import transaction
from django.urls import reverse

from outages.flexibility import study
from outages.flexibility.registers import KEEPERS
from outages.plans import selectors as plans
from outages.plans.models import PLANS_LOCK, FlexibleRequirement, Showing
from outages.plans.registers import FLEXIBLE_REQUIREMENTS
from outages.plans.services.review import review_if_begun
from outages.platform.accounts.actors import Actor
from outages.platform.audit import trail
from outages.platform.database import lock_name
from outages.platform.errors import Conflict
from outages.platform.files.models import LOAD_LOCK
from outages.platform.notices.selectors import sc_audience
from outages.platform.notices.services import tell
from outages.registers.writing import adopt_rows, require_as_seen


@transaction.atomic
def adopt_need(
    *, actor: Actor, now: datetime, year: int, readings_year: int | None = None, digest: str = ""
) -> int:
    """Makes the shares of each whole month the LSEs' requirements. Returns how many changed."""
    actor.require(*KEEPERS)
    lock_name(LOAD_LOCK)
    lock_name(PLANS_LOCK)
    needs = study.needs_for(actor, year, readings_year)
    require_as_seen(digest, study.digest(needs))
    stored = FlexibleRequirement.objects.filter(month_date__year=year)
    least = {
        (each.month, each.lse): each.category_1_minimum_mw for each in stored.select_related("lse")
    }
    source = f"The flexible need, from the readings of {readings_year or year}"
    changes = [(need, each, each.lse) for need in needs for each in need.changes if each.lse]
    rows = [
        (
            {"lse": lse, "month_date": need.month.first_date, "mw": each.mw}
            | {"category_1_minimum_mw": min(least.get((need.month, lse), 0), each.mw)},
            f"{source}{', which are demand alone' * need.is_demand_alone}. {each.working}",
        )
        for need, each, lse in changes
    ]
    if not rows:
        message = f"No share of a whole month of {year} differs from the requirements in force."
        raise Conflict.because("wrong_state", message)
    trail.append(adopt_rows(FLEXIBLE_REQUIREMENTS, rows, actor=actor, now=now))
    for showing in Showing.objects.filter(first_date__year=year, closed_at=None):
        review_if_begun(showing.period, now=now)
    scs = plans.scs_by_lse()
    tell(
        *{sc_audience(scs[lse.pk]) for _, _, lse in changes if lse.pk in scs},
        title=f"The flexible requirements for {year} have changed",
        body="Your LSEs' plans are tested against them from now on.",
        url=reverse("flexiblerequirement-list") + f"?q={year}",
        actor=actor,
        now=now,
    )
    return len(rows)
