from outages.platform.web.filters import Filters, choice_filter, search_filter
from outages.platform.webhooks.models import Status


class WebhookFilters(Filters):
    q = search_filter("URL")

    search_fields = ("url",)


class DeliveryFilters(Filters):
    status = choice_filter("Status", Status.choices)
