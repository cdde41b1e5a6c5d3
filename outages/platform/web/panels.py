"""Lets a later app add a panel to an earlier app's page, without reversing the imports."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from django.utils.safestring import SafeString

from outages.platform.web.middleware import PageRequest

Panel = Callable[[PageRequest, Any], SafeString | None]

_panels: dict[str, list[Panel]] = defaultdict(list)


def panel_on(page: str) -> Callable[[Panel], Panel]:
    """For use in a views module. Panels are drawn in the order that URLs import them."""

    def register(panel: Panel) -> Panel:
        _panels[page].append(panel)
        return panel

    return register


def render_panels(page: str, request: PageRequest, record: object) -> list[SafeString]:
    return [html for panel in _panels[page] if (html := panel(request, record))]
