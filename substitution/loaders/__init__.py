from outages.platform.files.loading import Loader, register, register_filing
from substitution.loaders import approved_cover, filings

register("substitutions", Loader(approved_cover.COLUMNS, approved_cover.store))
register_filing("substitutions", Loader(filings.COLUMNS, filings.store))
