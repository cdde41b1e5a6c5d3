"""The tables of resources and of what they owe."""

from outages.fleet.models.commitments import (
    GENERIC,
    ApprovedMove,
    Commitment,
    Product,
    Source,
    SupplyPlan,
)
from outages.fleet.models.resources import (
    CHARGING_TECHNOLOGIES,
    MAX_STARTUP_MINUTES,
    PARTIAL_GROUNDS,
    TRAITS,
    EarlierVersion,
    Exemption,
    Ground,
    Resource,
    Technology,
    Traits,
    Zone,
    most_mw,
    validate_contract_hours,
    with_versions,
)

__all__ = [
    "CHARGING_TECHNOLOGIES",
    "GENERIC",
    "MAX_STARTUP_MINUTES",
    "PARTIAL_GROUNDS",
    "TRAITS",
    "ApprovedMove",
    "Commitment",
    "EarlierVersion",
    "Exemption",
    "Ground",
    "Product",
    "Resource",
    "Source",
    "SupplyPlan",
    "Technology",
    "Traits",
    "Zone",
    "most_mw",
    "validate_contract_hours",
    "with_versions",
]
