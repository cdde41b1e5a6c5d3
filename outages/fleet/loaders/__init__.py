from outages.fleet.loaders import oasis, resources, supply_plans
from outages.platform.files.loading import Loader, register

register("resources", Loader(resources.COLUMNS, resources.store, layouts=(oasis.LAYOUT,)))
register("supply_plans", Loader(supply_plans.COLUMNS, supply_plans.store))
