from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from outages.platform.web.middleware import PageRequest
from outages.requests.quotes import Quote


def price_panel(request: PageRequest, quote: Quote) -> SafeString:
    several = len({line.resource for line in quote.lines}) > 1
    return render_to_string("quotes/panel.html", {"quote": quote, "several": several})
