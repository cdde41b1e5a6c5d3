"""Hourly series: a whole number for each hour of a month, or NONE. The packed form is stored."""

import zlib

import numpy as np
from isal import isal_zlib

from outages.tariff.pieces import Integers

NONE = -1
"""A bid to charge one watt would read as this, so the loader rounds that to 0."""
MARKETS = DAY_AHEAD, REAL_TIME = "DA", "RT"
SELF_SCHEDULE = {DAY_AHEAD: "da_self_schedule", REAL_TIME: "rt_self_schedule"}
OFFERED = {DAY_AHEAD: "da_offered", REAL_TIME: "rt_offered"}
OFFERED_MIN = {DAY_AHEAD: "da_offered_min", REAL_TIME: "rt_offered_min"}
FORECAST, OUTPUT = "forecast", "output"
FLAGS = RELEASED, PATH_OUT, NOT_ACCEPTED = "released", "path_out", "not_accepted"
SCHEDULES = ENERGY_SCHEDULE, ANCILLARY_AWARD, _RUC_SCHEDULE = (
    "da_energy",
    "da_award",
    "ruc_schedule",
)
RUC_OFFERED = "ruc_offered"
SERVICES = {
    "regulation_up": "Regulation up",
    "regulation_down": "Regulation down",
    "spinning": "Spinning reserve",
    "non_spinning": "Non-spinning reserve",
}
ANCILLARY = {market: {each: f"{market.lower()}_{each}" for each in SERVICES} for market in MARKETS}
DISPATCHES = REDUCTION, DISPATCHED = "reduction", "dispatched"
"""Of demand response. They rate it, and no run reads them."""

LABELS = {
    SELF_SCHEDULE[DAY_AHEAD]: "Day-ahead self-schedule",
    OFFERED[DAY_AHEAD]: "Day-ahead offer",
    OFFERED_MIN[DAY_AHEAD]: "Bottom of the day-ahead offer",
    SELF_SCHEDULE[REAL_TIME]: "Real-time self-schedule",
    OFFERED[REAL_TIME]: "Real-time offer",
    OFFERED_MIN[REAL_TIME]: "Bottom of the real-time offer",
    RELEASED: "Released from real time",
    FORECAST: "Forecast",
    OUTPUT: "Metered output",
    PATH_OUT: "Path out of service",
    NOT_ACCEPTED: "Bid not fully accepted",
    ENERGY_SCHEDULE: "Day-ahead energy schedule",
    ANCILLARY_AWARD: "Day-ahead ancillary award",
    _RUC_SCHEDULE: "RUC schedule",
    RUC_OFFERED: "RUC offer",
    **{
        ANCILLARY[market][service]: f"{words} {label.lower()} offer"
        for market, words in zip(MARKETS, ("Day-ahead", "Real-time"), strict=True)
        for service, label in SERVICES.items()
    },
    REDUCTION: "Demand reduction",
    DISPATCHED: "Reduction dispatched",
}


def pack(values: Integers) -> bytes:
    return zlib.compress(values.astype("<i8").tobytes(), 1)


def unpack(content: bytes) -> Integers:
    return np.frombuffer(isal_zlib.decompress(content), "<i8")
