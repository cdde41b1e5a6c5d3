from outages.fleet.loaders import resources, supply_plans
from outages.platform.files.loading import Loader, register

register("resources", Loader(resources.COLUMNS, resources.store))
register("supply_plans", Loader(supply_plans.COLUMNS, supply_plans.store))
