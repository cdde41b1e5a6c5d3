from collections.abc import Callable

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from outages.fleet.models import Resource
from outages.platform.web.middleware import PageRequest
from outages.requests.judging.quotes import Quote
from outages.tariff.models import MarketValue
from settlement.quotes import movements


def price_panel(request: PageRequest, quote: Quote) -> SafeString:
    several = len({line.resource for line in quote.lines}) > 1
    return render_to_string("quotes/panel.html", {"quote": quote, "several": several})


def resource_change_panel(
    request: PageRequest, trial: tuple[Resource, Callable[[], object]]
) -> SafeString | None:
    return _movements_panel(movements.of_resource(*trial), "Of the resource and its substitutes.")


def value_change_panel(request: PageRequest, add: Callable[[], MarketValue]) -> SafeString | None:
    return _movements_panel(movements.of_value(add), "Of the whole fleet, with backstop.")


def _movements_panel(found: movements.Movements, scope: str) -> SafeString | None:
    if not (found.months or any(note.startswith(movements.UNPRICED) for note in found.notes)):
        return None
    return render_to_string("quotes/movements.html", {"found": found, "scope": scope})
