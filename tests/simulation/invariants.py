"""What must hold after every step. `before` and `after` are readings of the gauge."""

import numpy as np

from outages.fleet.models import ApprovedMove, Commitment
from outages.platform.clock import DAY, HOUR, from_epoch, time_text, whole_days
from outages.platform.units import to_watts
from outages.requests.models import IN_EFFECT, WAITING, Outage
from settlement.statements.issuing import freshness
from tests.simulation.gauge import MONTHS, TIMES, during

_PRODUCTS = ("", "flexible_")


class Broken(AssertionError):
    def __init__(self, promise, detail):
        super().__init__(f"{promise}: {detail}")
        self.promise = promise


ELAPSED = "elapsed time is not rewritten"
ONCE = "no MW serves or counts twice"
WHOLE = "no obligation is lost or doubled"
ISSUED = "issued statements recompute"
DUE = "planned RA is covered, due or denied"


def _never(world, faults, promise, what):
    if faults.any():
        row, column = np.argwhere(faults)[0]
        who = world.fleet[row].code if len(faults) > 1 else "the fleet"
        raise Broken(promise, f"{who} {what} at {time_text(from_epoch(int(TIMES[column])))}")


def check(world, before, after):
    _elapsed_time_stands(world, before, after)
    _no_mw_serves_twice(world, before, after)
    _obligations_add_up(world, before, after)
    _planned_ra_is_covered_or_due(world, after)
    for run in world.statements:
        if faults := freshness.recompute(run):
            raise Broken(ISSUED, faults)


def _was_a_duplicate(outage):
    """Gone, while an earlier outage of its nature still takes all of its MW."""
    if outage is None or Outage.objects.get(pk=outage.pk).status in IN_EFFECT:
        return False
    earlier = outage.resource.outages.filter(status__in=IN_EFFECT, pk__lt=outage.pk)
    alike = earlier.filter(nature_of_work=outage.nature_of_work, kind=outage.kind)
    return any(not outage.curve.beyond(each.curve) for each in alike)


def _elapsed_time_stands(world, before, after):
    until = min(world.now - HOUR, world.step.may_rewrite_from or world.now)
    elapsed = np.tile(until.timestamp() > TIMES, (len(world.fleet), 1))
    if _was_a_duplicate(gone := world.step.withdrawn):
        world.seen["duplicate"] += 1
        elapsed &= ~during(gone.start_at, gone.end_at)
    elif until >= MONTHS[0].end_at and before["july"] != after["july"]:
        old, new = (world.gauge.charges(at["july"]) for at in (before, after))
        admits = (after["counted"] > before["counted"]).any(1)  # That holds at once, by the rules.
        others = (each.code for each, does in zip(world.fleet, admits, strict=True) if not does)
        if eased := [code for code in others if new[code] < old[code]]:
            raise Broken(ELAPSED, f"July's charge fell for {eased}")
    for name in ("lost_and_counted", "unmet"):
        _never(world, (after[name] < before[name]) & elapsed, ELAPSED, f"has fewer MW {name}")
    for name in (p + n for p in _PRODUCTS for n in ("committed", "moved_in", "moved_out")):
        _never(world, (after[name] != before[name]) & elapsed, ELAPSED, f"has other MW {name}")


def _beyond_pmax(at):
    return np.maximum(at["committed"] + at["moved_in"] - at["pmax"], 0)


def _no_mw_serves_twice(world, before, after):
    """Only a load or an admin can leave a resource with more to give than it has."""
    grew = _beyond_pmax(after) > _beyond_pmax(before)
    if world.step.may_rewrite_from:
        grew &= after["moved_in"] > before["moved_in"]
    _never(world, grew, ONCE, "is committed beyond its PMax")
    lost = [at["excused"] + at["counted"] for at in (before, after)]
    _never(world, (lost[1] > lost[0]) & world.step.is_repeat, ONCE, "has one event twice")
    if not (after["moved_in"].any() or after["flexible_moved_in"].any()):
        return
    spare, by_the_day = {}, _days_are_needed(world)
    for sign, rows in ((1, ApprovedMove.objects), (-1, Commitment.objects.exclude(relieves=None))):
        for each in rows.all():
            key = each.source, each.source_id, each.resource_id
            watts = sign * to_watts(each.mw) * during(each.start_at, each.end_at)
            spare[key] = spare.get(key, 0) + watts
            is_by_the_day = key in by_the_day
            if (
                sign < 0
                and each.source == "substitution"
                and each.product != "flexible"
                and not is_by_the_day
            ):
                row = world.gauge.ids.index(each.relieves_id)
                lost[1][row] += watts
    _never(world, np.array([np.min(list(spare.values()), 0)]) < 0, ONCE, "gives unapproved cover")
    is_open = during(world.now, MONTHS[-1].end_at)  # Hours already served stay as they were.
    _never(world, (lost[1] < 0) & is_open, ONCE, "has cover for MW that it has not lost")


def _days_are_needed(world):
    """Until it begins, cover by the day is in force only on its outage's days. Returns all keys."""
    approved = list(ApprovedMove.objects.filter(is_by_the_day=True))
    for each in (each for each in approved if each.start_at > world.now):
        outage = Outage.objects.get(pk=each.outage_id).standing
        first, last = whole_days(outage.start_at, outage.end_at)
        for row in Commitment.objects.filter(source=each.source, source_id=each.source_id):
            if outage.is_void or row.start_at < first or row.end_at > last:
                raise Broken(ONCE, f"{outage} has cover for a day that it has not lost")
    return {(each.source, each.source_id, each.resource_id) for each in approved}


def _planned_ra_is_covered_or_due(world, after):
    """Of an approved planned outage that is alone: what it would be charged for has a deadline."""
    live = Outage.objects.filter(kind="planned", edition="2021", end_at__gt=world.now)
    for each in live.filter(status__in=(*WAITING, *IN_EFFECT)):
        is_overdue = each.condition_due_at and each.condition_due_at <= world.now
        is_held = each.substitutions.filter(status="submitted").exists()
        if world.step.is_assessed and is_overdue and not is_held:
            raise Broken(DUE, f"{each} is past its deadline")
        beside = each.resource.outages.filter(
            status__in=IN_EFFECT, start_at__lt=each.end_at, end_at__gt=each.start_at
        )
        is_told = each.condition_due_at or each.duties.filter(status="missed").exists()
        if list(beside) == [each] and not is_told and each.start_at > world.now + 4 * DAY:
            row = world.gauge.ids.index(each.resource_id)
            lacking = after["owed_generic"][row] > after["capability"][row]
            if (lacking & during(each.start_at, each.end_at)).any():
                raise Broken(DUE, f"{each} leaves RA uncovered, and has no deadline")


def _forgiven(at):
    return np.maximum(at["committed"] + at["moved_in"] - at["ceiling"], 0)


def _obligations_add_up(world, before, after):
    """The fleet owes what it sold, but for MW that an excuse or a lower PMax leaves no room for."""
    for p in _PRODUCTS:
        moved_on = after[f"{p}moved_out"] > after[f"{p}committed"] + after[f"{p}moved_in"]
        _never(world, moved_on, WHOLE, "hands on more than it owes")
    sold = np.delete(after["committed"], [e.code for e in world.fleet].index("E"), 0).sum(0)
    owed = after["owed_generic"].sum(0, keepdims=True)
    _never(world, owed > after["committed"].sum(0), WHOLE, "owes more than it sold")
    _never(world, owed < sold - _forgiven(after).sum(0), WHOLE, "owes less than it sold")
    if world.step.sells:
        _a_sale_is_owed(world, before, after)


def _a_sale_is_owed(world, before, after):
    """Maintenance approved on the RA of the time excuses none that is sold later."""
    escaped = (_forgiven(after) > _forgiven(before)) & (after["committed"] > before["committed"])
    others = Outage.objects.filter(status__in=IN_EFFECT).exclude(
        kind="without_replacement", generic_when_approved__isnull=False
    )
    for each in others:
        escaped[world.gauge.ids.index(each.resource_id)] &= ~during(each.start_at, each.end_at)
    for each in Outage.objects.filter(status__in=IN_EFFECT, kind="without_replacement"):
        row = world.gauge.ids.index(each.resource_id)
        for first, last, mw in each.generic_when_approved.spans():
            was_sold = before["committed"][row] + before["moved_in"][row] < to_watts(mw)
            escaped[row] &= ~(during(first, last) & was_sold)
    _never(world, escaped, WHOLE, "sold RA that its outage excuses")
