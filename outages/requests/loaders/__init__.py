from outages.platform.files.loading import Loader, register
from outages.requests.loaders import report, store

register("outages", Loader(report.COLUMNS, store.store))
