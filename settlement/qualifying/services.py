from datetime import datetime

from django.db import transaction
from django.urls import reverse

from outages.fleet import ledger
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.audit import trail
from outages.platform.database import lock_name
from outages.platform.errors import Conflict
from outages.platform.files.models import LOAD_LOCK
from outages.platform.notices.selectors import sc_audience
from outages.platform.notices.services import tell
from outages.platform.units import names_text
from outages.ratings.registers import EFC, NQC
from outages.registers.writing import adopt_rows, require_as_seen
from settlement.qualifying import figures
from settlement.qualifying.figures import Qualified


@transaction.atomic
def adopt_year(*, actor: Actor, now: datetime, year: int, digest: str = "") -> int:
    """Puts the computed figures in force, and returns how many changed."""
    actor.require(Role.ADMIN)
    lock_name(LOAD_LOCK)
    ledger.lock_resources()
    found = figures.qualify(actor, year)
    require_as_seen(digest, figures.digest(found))
    entries = []
    for register in (NQC, EFC):
        rows = [
            (
                {"resource": each.resource, "month_date": each.month.first_date, "mw": figure.mw},
                f"Qualified under {figure.section}. {figure.working}",
            )
            for each in found
            for kind, figure in each.changes
            if kind == register.kind
        ]
        entries += adopt_rows(register, rows, actor=actor, now=now)
    if not entries:
        message = f"No computed figure for {year} differs from the ratings in force."
        raise Conflict.because("wrong_state", message)
    trail.append(entries)
    _announce([each for each in found if each.changes], year, actor=actor, now=now)
    return len(entries)


def _announce(changed: list[Qualified], year: int, *, actor: Actor, now: datetime) -> None:
    for sc_id in {each.resource.sc_id for each in changed}:
        own = [each for each in changed if each.resource.sc_id == sc_id]
        body = f"It changes the NQC or EFC of {_names(own)}."
        if oversold := [each for each in own if each.is_oversold]:
            body += f" More than the new NQC is already sold of {_names(oversold)}, and stays owed."
        tell(
            sc_audience(sc_id),
            title=f"Qualifying capacity for {year} is adopted",
            body=body,
            url=f"{reverse('qualifying')}?month={own[0].month}",
            actor=actor,
            now=now,
        )


def _names(found: list[Qualified]) -> str:
    return names_text(sorted({each.resource.code for each in found}))
