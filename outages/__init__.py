"""The platform, the tariff's values, the fleet and outage requests."""
