"""The tabs that lead between the settlement pages."""

from outages.platform.web.middleware import PageRequest
from outages.platform.web.tabs import Tab, tabs_of
from outages.registers.register import Section


def section_tabs(request: PageRequest) -> list[Tab]:
    names = {"run-list": "Months", "forecast": "Forecast", "dispute-list": "Disputes"}
    names |= {"claim-list": "Acquired Resources", "yearly-report": "Yearly report"}
    return tabs_of(request, names | {"completebids-list": "Inputs"})


def _input_tabs(request: PageRequest) -> list[Tab]:
    names = {"completebids-list": "Complete bids", "certification-list": "Ancillary certifications"}
    names |= {"metereddemand-list": "Metered demand", "bidcost-list": "MSS bid costs"}
    return tabs_of(
        request, names | ({} if request.actor.is_sc else {"loadshare-list": "Load shares"})
    )


INPUTS = Section("Settlement inputs", "settlement", _input_tabs, ("Settlement", "run-list"))
