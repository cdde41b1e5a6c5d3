"""The platform, the tariff's values, the fleet and outage requests."""

from outages.platform import old_imports

old_imports.install()
