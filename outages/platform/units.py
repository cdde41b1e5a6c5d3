"""Exact quantities, and how they are written for people and for programs."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

MW_PLACES = 6  # MW are stored as whole watts.
WATTS_PER_MW = 1_000_000
MAX_MW = Decimal(100_000)  # Keeps a month of watt-seconds well inside 64 bits.
MAX_USD = 10**10
HUNDREDTH = Decimal("0.01")
HOUR_SECONDS = 3600
TIMES, MINUS, OVER = "\N{MULTIPLICATION SIGN}", "\N{MINUS SIGN}", "\N{DIVISION SIGN}"
_SPELLED = (
    "API AVR CAISO CHP CPM EFC ELCC ICCP ID LSE LSEs MRID MSS MW MWh NQC PMax PMin QF RA RAAIM "
    "RIG RIMS RMR RTU RUC SC SCs SCP UCAP URL"
)
_SPELLINGS = {word.lower(): word for word in _SPELLED.split()}


def from_watts(watts: int) -> Decimal:
    return Decimal(watts).scaleb(-MW_PLACES)


def to_watts(mw: Decimal) -> int:
    return int(mw * WATTS_PER_MW)


def from_cents(cents: int) -> Decimal:
    return Decimal(cents).scaleb(-2)


def round_half_up(value: Fraction, places: int) -> Decimal:
    top, bottom = value.numerator, value.denominator
    digits = (2 * abs(top) * 10**places + bottom) // (2 * bottom)
    return Decimal(digits if top >= 0 else -digits).scaleb(-places)


def mwh(watt_seconds: int | Fraction) -> Decimal:
    return round_half_up(Fraction(watt_seconds, HOUR_SECONDS * WATTS_PER_MW), 4)


def number_text(value: Decimal | int | str, places: int | None = None) -> str:
    """1,234.5: grouped, and either rounded half up to `places` or with no trailing zeros."""
    shown = Decimal(value).normalize() if places is None else round_half_up(Fraction(value), places)
    return f"{shown:,f}"


def mw_text(value: Decimal | int) -> str:
    return f"{number_text(value)} MW"


def mw_string(value: Decimal) -> str:
    """MW for programs: four decimals, or six where four would lose something."""
    return f"{value:.4f}" if value == round(value, 4) else f"{value:.6f}"


def usd_text(value: Decimal | int) -> str:
    sign = MINUS if value < 0 else ""
    return f"{sign}${number_text(value, 2).removeprefix('-')}"


def count_text(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def names_text(names: Sequence[str], most: int = 5) -> str:
    return ", ".join(names[:most]) + " and others" * (len(names) > most)


def code_text(code: str) -> str:
    """`ra_plans` as "RA plans"."""
    words = " ".join(_SPELLINGS.get(word, word) for word in code.lower().split("_"))
    return words[:1].upper() + words[1:]
