from collections import defaultdict
from collections.abc import Collection

from django.db.models import Q, QuerySet

from outages.fleet import tenures
from outages.fleet.models import Resource
from outages.platform.accounts.actors import Actor
from outages.platform.clock import DAY
from outages.registers.dated import trait_of
from substitution.prequalification import study
from substitution.prequalification.models import Prequalification, ShiftFactor, Status


def _all() -> QuerySet[Prequalification]:
    return Prequalification.objects.select_related("resource__sc", "substitute")


def _touches(tenure: tenures.Tenure) -> Q:
    return tenures.by_year()(tenure) & ~Q(first_date__gt=tenure.dates[1])


def with_area(requests: QuerySet[Prequalification]) -> QuerySet[Prequalification]:
    """Each with the `local_area` of its resource, as its period opens."""

    def opens_in(part: tenures.Tenure) -> Q:
        first, last = part.dates
        by_year = Q(first_date=None, year__range=((first - DAY).year + 1, last.year))
        return by_year | Q(first_date__range=(first, last))

    return requests.annotate(local_area=trait_of("local_area", "resource", opens_in))


def own_prequalifications(actor: Actor) -> QuerySet[Prequalification]:
    return tenures.own(actor, _all(), overlap=_touches)


def waiting_prequalifications(actor: Actor) -> QuerySet[Prequalification]:
    return (
        own_prequalifications(actor).filter(status=Status.SUBMITTED).order_by("received_at", "pk")
    )


def published() -> QuerySet[Prequalification]:
    """The tariff has CAISO publish these pairs, so every user sees them."""
    return _all().filter(status=Status.APPROVED)


def listed_for(actor: Actor) -> QuerySet[Prequalification]:
    return _all().filter(Q(status=Status.APPROVED) | Q(pk__in=own_prequalifications(actor)))


def qualified_years(resource: Resource) -> dict[int, set[int]]:
    """For each substitute's key, the years in which it is pre-qualified for `resource`."""
    years = defaultdict(set)
    for pk, year in published().filter(resource=resource).values_list("substitute", "year"):
        years[pk].add(year)
    for year in study.years_studied(resource):
        for each in study.comparisons(resource, year):
            years[each.substitute.pk] |= {year} if each.qualifies else set()
    return {pk: each for pk, each in years.items() if each}


def with_prequalified(resources: Collection[Resource], year: int) -> set[int]:
    """The keys of those of them for which some substitute is pre-qualified."""
    found = set(published().filter(year=year).values_list("resource", flat=True))
    studied = set(ShiftFactor.objects.filter(year=year).values_list("resource", flat=True))
    return found | {
        each.pk
        for each in resources
        if each.pk in studied - found and any(c.qualifies for c in study.comparisons(each, year))
    }
