from collections.abc import Mapping

from django.urls import reverse

from outages.platform.web.middleware import PageRequest

Tab = tuple[str, str, bool]


def tabs_of(request: PageRequest, names: Mapping[str, str], *args: object) -> list[Tab]:
    """For web/tabs.html, from each route's name and label."""
    urls = {label: reverse(name, args=args) for name, label in names.items()}
    return [(label, url, url == request.path) for label, url in urls.items()]
