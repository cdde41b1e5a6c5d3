"""What settlement makes of the records, every quarter of an hour, as if each hour were assessed."""

from collections import Counter
from dataclasses import replace

import numpy as np

from outages.platform.memo import remembering
from outages.tariff.months import Month
from outages.tariff.parameters import values_on
from settlement.availability import engine, framing
from settlement.availability.series import REAL_TIME
from settlement.gathering import units_on_file
from settlement.statements.computing import rulesets
from settlement.statements.computing.amounts import choose_rules
from settlement.statements.computing.month_basis import basis_of

MONTHS = (Month.parse("2024-07"), Month.parse("2024-08"))
TIMES = np.arange(int(MONTHS[0].start_at.timestamp()), int(MONTHS[-1].end_at.timestamp()), 900)
_WANTED = (
    *("pmax", "ceiling", "capability", "excused", "counted", "owed_generic", "owed_flexible"),
    *("net", f"met_generic_{REAL_TIME}", f"met_flexible_{REAL_TIME}"),
    *(p + n for p in ("", "flexible_") for n in ("committed", "moved_in", "moved_out")),
)


def during(start_at, end_at):
    return (start_at.timestamp() <= TIMES) & (end_at.timestamp() > TIMES)


class Gauge:
    def __init__(self, fleet):
        self.ids = [each.pk for each in sorted(fleet, key=lambda each: each.code)]
        self.bases = [basis_of(m, choose_rules(m), values_on(m.first_date)) for m in MONTHS]

    def read(self):
        """Watts by name, each with a row for each resource and a column for each of TIMES."""
        with remembering():
            units = [units_on_file.read_units(month, only=self.ids) for month in MONTHS]
        parts = list(map(self._month, units, self.bases))
        at = {name: np.hstack([part[name] for part in parts]) for name in _WANTED}
        at["lost_and_counted"] = at["ceiling"] - at["capability"]
        at["unmet"] = at["net"] - at[f"met_generic_{REAL_TIME}"]
        at["unmet"] += at["owed_flexible"] - at[f"met_flexible_{REAL_TIME}"]
        return at | {"july": units[0]}

    def charges(self, july):
        found = Counter()
        for each in rulesets.assess(july, self.bases[0]):
            found[each.unit.code] += each.charge_cents
        return found

    def _month(self, units, basis):
        pmax = np.array([each.pmax_w for each in units])
        conduct = engine.Conduct.without_bids(10 * pmax, 1)
        conduct = replace(
            conduct,
            is_flexible_hour=conduct.is_generic_hour,
            pmin_w=np.array([each.pmin_w for each in units]),
        )
        window = np.array([basis.period])
        pieces, at = engine.levels(pmax, window, framing.facts_of(units, basis), conduct)
        times = TIMES[during(basis.month.start_at, basis.month.end_at)]
        apart = 10**10
        wanted = np.arange(len(units))[:, None] * apart + times
        found = np.searchsorted(pieces.resource * apart + pieces.starts, wanted, side="right") - 1
        return {name: at[name][found] for name in _WANTED}
