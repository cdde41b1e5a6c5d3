"""Which LSEs are Metered Subsystems on a day, and which resources are within each."""

from dataclasses import dataclass
from datetime import date
from typing import Self

from outages.plans.models import Mss, MssResource


@dataclass(frozen=True)
class Subsystems:
    """Both lists have the latest start last."""

    elections: list[Mss]
    members: list[MssResource]

    @classmethod
    def during(cls, first_date: date, last_date: date) -> Self:
        days = {"start_date__lte": last_date, "end_date__gte": first_date}
        elections = list(Mss.objects.filter(**days).select_related("lse").order_by("start_date"))
        members = MssResource.objects.filter(**days).select_related("resource")
        return cls(elections, list(members.order_by("start_date")) if elections else [])

    def elections_on(self, day: date) -> dict[int, Mss]:
        return {each.lse_id: each for each in self.elections if each.holds_on(day)}

    def members_on(self, day: date) -> dict[int, MssResource]:
        """By the resource's key."""
        return {each.resource_id: each for each in self.members if each.holds_on(day)}

    def load_following_on(self, day: date) -> dict[int, set[str]]:
        """Each load-following MSS, with the IDs of its portfolio in upper case."""
        members = self.members_on(day).values()
        return {
            pk: {each.resource.code.upper() for each in members if each.lse_id == pk}
            for pk, election in self.elections_on(day).items()
            if election.load_following
        }
