"""A run's neutrality credits and MSS bid cost recovery."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from outages.platform.units import from_cents, round_half_up
from settlement import scp
from settlement.raaim.money import share_out
from settlement.statements.computing.month_inputs import Sources, cents
from settlement.statements.models import OtherKind, OtherLine, Pool

_RATE_PLACES = 6


def is_credited(pool: Pool, rules: str) -> bool:
    """Advisory money was never collected."""
    return rules == scp.NAME and bool(pool.closing_usd) and not pool.is_advisory


def rows(found: Sources, pools: Iterable[Pool]) -> Iterator[OtherLine]:
    weights = {each.code: Fraction(each.mwh) for each in found.demand}
    for pool in (each for each in pools if weights and is_credited(each, found.basis.rules)):
        shares = share_out(cents(pool.closing_usd), weights)
        rate_usd = round_half_up(Fraction(pool.closing_usd) / sum(weights.values()), _RATE_PLACES)
        for each in found.demand:
            yield OtherLine(
                kind=OtherKind.NEUTRALITY,
                sc_id=each.sc_id,
                pool=pool.product,
                net_usd=from_cents(-shares[each.code]),
                working={"demand_mwh": each.mwh, "rate_usd": str(rate_usd)},
            )
    for mss in found.subsystems:
        yield OtherLine(
            kind=OtherKind.RECOVERY,
            sc_id=mss.sc_id,
            lse_id=mss.lse_id,
            net_usd=from_cents(-sum(each.paid for each in mss.days)),
            working={"days": [list(each) for each in mss.days]},
        )
