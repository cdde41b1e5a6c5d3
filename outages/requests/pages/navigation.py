from outages.platform.web.middleware import PageRequest
from outages.platform.web.tabs import Tab, tabs_of


def outage_tabs(request: PageRequest) -> list[Tab]:
    names = {"outage-list": "Outages", "correction-list": "Corrections", "match-list": "Matches"}
    return tabs_of(request, names | {"replacement-list": "Replacements"})
