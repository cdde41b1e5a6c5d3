"""Finds the filed outages that a load's rows tell of."""

from collections.abc import Sequence

import polars as pl

from outages.platform.database import in_chunks, raw_rows
from outages.platform.files.loading import Batch
from outages.platform.units import count_text
from outages.requests.judging import duplicates
from outages.requests.models import IN_EFFECT, LIVE_MATCHES, Kind, Match, MatchStatus, Outage
from outages.requests.services.matching import follow_loaded


def match_loaded(outages: pl.DataFrame, changed_ids: Sequence[int], batch: Batch) -> int:
    """`outages` are all that the load names, as stored. Returns how many are newly matched."""
    filed = Outage.objects.filter(load=None, status__in=IN_EFFECT).exclude(kind=Kind.INFORMATIONAL)
    on_file = pl.DataFrame(
        raw_rows(filed.values_list("pk", "resource", "start_at", "stated_mrid")),
        schema={
            "filed": pl.Int64,
            "resource": pl.Int64,
            "filed_start": pl.Int64,
            "said": outages.schema["mrid"],
        },
        orient="row",
    )
    within = int(duplicates.same_event_within(batch.now).total_seconds())
    is_near = (pl.col("start") - pl.col("filed_start")).abs() <= within
    named = outages.select("mrid", "resource", "start").join(on_file, on="resource")
    same = named.filter(is_near | (pl.col("mrid") == pl.col("said"))).select("mrid", "filed").rows()
    known = list(Match.objects.values_list("loaded__mrid", "filed", "status")) if same else []
    taken = {mrid for mrid, _, status in known if status in LIVE_MATCHES}
    seen = {(mrid, pk) for mrid, pk, _ in known}
    new = [pair for pair in same if pair not in seen and pair[0] not in taken]
    by_mrid = Outage.objects.in_bulk([mrid for mrid, _ in new], field_name="mrid")
    by_id = Outage.objects.in_bulk([pk for _, pk in new])
    live = Match.objects.filter(status__in=LIVE_MATCHES).select_related("filed")
    restated = [e.filed for ids in in_chunks(changed_ids) for e in live.filter(loaded__in=ids)]
    pairs = [(by_mrid[mrid], by_id[pk]) for mrid, pk in new]
    count = follow_loaded(pairs, restated, actor=batch.actor, now=batch.now)
    if count:
        differing = Match.objects.filter(status=MatchStatus.DIFFERS).count()
        batch.findings.warn(
            f"Matched to filed outages, which stand for them: {count_text(count, 'outage')}. "
            f"Differences for a coordinator to settle: {differing:,}."
        )
    return count
