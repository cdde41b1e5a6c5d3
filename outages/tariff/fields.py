import json
from typing import Any

from django.db import models

from outages.platform.clock import from_epoch
from outages.platform.units import from_watts, to_watts
from outages.tariff.steps import Steps


class CurveField(models.Field[Any, Any]):
    """`Steps` in Python, and in the database the JSON text [[seconds, ...], [watts, ...]]."""

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str | None, *_: object) -> Steps | None:
        if value is None:
            return None
        times, levels = json.loads(value)
        return Steps(tuple(map(from_epoch, times)), tuple(map(from_watts, levels)))

    def get_prep_value(self, value: Any) -> str | None:
        if value is None:
            return None
        times = [int(time.timestamp()) for time in value.times]
        return json.dumps([times, [to_watts(mw) for mw in value.levels_mw]])
