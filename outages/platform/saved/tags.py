from typing import Any
from urllib.parse import parse_qsl

from django import template

from outages.platform.saved.services import PASSING, filters_for

register = template.Library()


@register.inclusion_tag("saved/chips.html", takes_context=True)
def saved_filters(context: template.Context) -> dict[str, Any]:
    request = context["request"]
    shown = {name: value for name, value in request.GET.items() if value and name not in PASSING}
    saved = filters_for(request.actor).filter(path=request.path)
    return {"saved": [(each, dict(parse_qsl(each.query)) == shown) for each in saved]}
