"""Lets a later app add a panel to an earlier app's page, without reversing the imports."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from django.utils.safestring import SafeString

from outages.platform.web.middleware import PageRequest

Panel = Callable[[PageRequest, Any], SafeString | None]

_panels: dict[str, list[Panel]] = defaultdict(list)


def register(page: str, panel: Panel) -> None:
    if panel not in _panels[page]:
        _panels[page].append(panel)


def render_panels(page: str, request: PageRequest, record: object) -> list[SafeString]:
    return [html for panel in _panels[page] if (html := panel(request, record))]
