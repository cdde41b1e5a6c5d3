"""What is exposed when a resource that gives cover goes on outage itself."""

import zlib
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from outages.fleet import ledger
from outages.fleet.models import Commitment, Product, Source
from outages.platform.accounts.actors import Actor
from outages.platform.clock import period_text
from outages.platform.units import mw_text
from outages.requests.capacity import resource_positions
from outages.requests.models import IN_EFFECT, Outage
from outages.requests.services import announcements
from outages.tariff.steps import Steps
from substitution.models import Substitute
from substitution.services.announcements import announce


def shortfall(moves: Sequence[Commitment]) -> Steps | None:
    """How much of one unit's cover its own outages leave undelivered and uncovered."""
    period = min(move.start_at for move in moves), max(move.end_at for move in moves)
    flexible = moves[0].product == Product.FLEXIBLE
    held = resource_positions.position(moves[0].resource, *period, flexible=flexible)
    return Steps.total((move.span for move in moves), *period).at_most(held.uncovered).trimmed()


def shortfall_text(moves: Sequence[Commitment], short: Steps) -> str:
    unit = moves[0].resource
    return (
        f"Up to {mw_text(short.highest_mw)} of the cover from {unit} is on outage, "
        f"{period_text(*short.period)}. The obligation stays with {unit}, and counts against it "
        "unless that outage is excused or covered."
    )


def tell_of_shortfalls(*, outage: Outage, actor: Actor, now: datetime, **_: object) -> None:
    """Both SCs hear again only if what is exposed has changed."""
    if outage.status not in IN_EFFECT:
        return
    given = ledger.commitments_during(outage.start_at, outage.end_at).filter(
        resource=outage.resource, relieves__isnull=False
    )
    covers = defaultdict(list)
    for move in given.select_related("resource"):
        covers[move.source, move.source_id].append(move)
    system = Actor.system(actor.via)  # So that whoever filed the outage is told too.
    for (source, source_id), moves in covers.items():
        short = shortfall(moves)
        if short and short.within(outage.curve):
            text = shortfall_text(moves, short)
            key = f"exposed:{source}:{source_id}:{zlib.crc32(text.encode())}"
            if source == Source.REPLACEMENT:
                replaced = Outage.objects.get(pk=source_id)
                event = "has a replacement on outage"
                announcements.announce(replaced, event, text, key=key, actor=system, now=now)
            else:
                share = Substitute.objects.get(substitution=source_id, resource=outage.resource)
                event, cover = "has a substitute on outage", share.substitution
                announce(cover, event, text, about=[share], key=key, actor=system, now=now)
