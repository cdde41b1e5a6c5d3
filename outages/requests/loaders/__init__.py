from outages.platform.files.loading import Loader, register, register_filing
from outages.requests.loaders import filings, report, sheet, store

register("outages", Loader(store.COLUMNS, store.store, report.layouts_for(store.COLUMNS)))
register_filing("outages", Loader(filings.COLUMNS, filings.store, layouts=(sheet.LAYOUT,)))
