"""Guesses a resource's technology from the habits of CAISO's IDs and names."""

import re

from outages.fleet.models import Technology

SIGNS = (
    (Technology.PUMPING_LOAD, r"NSPIN$", r"\bpumping plant\b"),
    (Technology.HYBRID, r"SB\d+$", r"\bhybrid\b"),
    (
        Technology.STORAGE,
        r"(BT\d+|BES\w*|BATT\w*)$",
        r"\b(bess|batter(y|ies)|(?<!pumped )storage)\b",
    ),
    (Technology.SOLAR, r"(SOLAR\w*|SOLR\w*|SR\d+|SLR\w*)$", r"solar|\bpv\b"),
    (Technology.WIND, r"(_WIND\w*|WND\d*|WD\d+)$", r"\bwind\b|windpower"),
    (Technology.CHP, r"COGEN\w*$", r"co-?gen"),
    (Technology.GEOTHERMAL, r"^GEYS", r"geysers|\bgeo(thermal)?\b"),
    (Technology.NUCLEAR, r"^DIABLO_", r"diablo canyon"),
    (Technology.BIOMASS, r"(LNDFIL|BIOMAS\w*)$", r"landfill|biomass|biogas"),
    (Technology.HYDRO, r"HYDRO\w*$", r"hydro|\bph\b|power ?house"),
)
"""Each with its sign in an ID, and in a name."""


def guess(code: str, name: str) -> Technology:
    """The ID goes first: a battery is often named after the solar plant beside it."""
    for position, text in enumerate((code, name), start=1):
        for sign in SIGNS:
            if re.search(sign[position], text, re.IGNORECASE):
                return sign[0]
    return Technology.OTHER
