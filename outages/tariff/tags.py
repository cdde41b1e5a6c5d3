"""Market values in the words of the pages. Results keep them in their written forms."""

from django import template

from outages.platform.units import code_text
from outages.tariff import formats
from outages.tariff.parameters import catalogue

register = template.Library()


@register.filter
def value_text(written: str, name: str) -> str:
    match catalogue()[name].form if name in catalogue() else "":
        case "codes":
            return ", ".join(code_text(each.strip()) for each in written.split(","))
        case "rule_set":
            return formats.RULE_SET_TITLES.get(written, written)
        case "edition":
            return formats.EDITION_TITLES.get(written, written)
    return written
