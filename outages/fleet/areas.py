"""Local areas. CAISO's own files spell them in more than one way."""

import re

SPELLINGS = (
    *("Bay Area", "Big Creek-Ventura", "Fresno", "Humboldt", "Kern"),
    *("LA Basin", "NCNB", "San Diego-IV", "Sierra", "Stockton"),
)


def area_key(name: str) -> str:
    """Equal for the spellings of one area. Empty for none, which CAISO calls CAISO System."""
    key = re.sub(r"[\W_]", "", name.casefold())
    return "" if key == "caisosystem" else key


def area_name(name: str) -> str:
    """CAISO's usual spelling of an area that it knows, and otherwise the one given."""
    key = area_key(name)
    return key and next((each for each in SPELLINGS if area_key(each) == key), name)
