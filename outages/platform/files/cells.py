"""Parsers from a cell's text to its stored form. Each raises ValueError with the remedy."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time
from decimal import ROUND_HALF_UP, Decimal

from django.core.exceptions import ValidationError

from outages.platform.accounts.models import validate_code
from outages.platform.clock import MARKET_ZONE, check_year, date_text, is_skipped, market_date
from outages.platform.files import dates
from outages.platform.units import MAX_MW, MAX_USD, MW_PLACES, mw_text


@dataclass(frozen=True)
class Context:
    delimiter: str
    warn: Callable[[str], None]
    order: dates.Order = field(default_factory=dates.Order)
    days: set[date] = field(default_factory=set)
    """Collects every day that is read."""


class LeaveOut(Exception):
    """The cell's row is passed over, and the parser has warned of it."""


Parser = Callable[[str, Context], object]

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", re.ASCII)
_DECIMAL_COMMA = re.compile(r"-?(\d+|[1-9]\d{0,2}(\.\d{3})+),\d+", re.ASCII)
_AMBIGUOUS = {";": r"[1-9]\d{0,2}\.\d{3}", "\t": r"[1-9]\d{0,2},\d{3}", "|": r"[1-9]\d{0,2},\d{3}"}
_MARKED_UTC = (
    "Times that end in Z were read as UTC. R also puts Z on Pacific times that had no zone: if "
    "these are such, remove it."
)
_AS_TYPED = str.maketrans("\N{MINUS SIGN}\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}", "-  ")
"""What is copied from a PDF or a web page looks the same, and must match."""


def number(text: str, context: Context) -> Decimal:
    text, ambiguous = text.translate(_AS_TYPED), _AMBIGUOUS.get(context.delimiter)
    if ambiguous and re.fullmatch(ambiguous, text):
        raise ValueError("The mark could mean thousands or decimals. Drop it, or add a decimal.")
    if _PLAIN.fullmatch(text):
        return Decimal(text)
    if context.delimiter != "," and _DECIMAL_COMMA.fullmatch(text):
        return Decimal(text.replace(".", "").replace(",", "."))
    if _GROUPED.fullmatch(text):
        return Decimal(text.replace(",", ""))
    raise ValueError("Give a number, such as 12.5.")


def cents(text: str, context: Context) -> int:
    """Takes -1,234.50, -$1,234.50 and (1,234.50) alike."""
    digits, minus = re.subn(r"^[-\u2212](.*)|^\((.*)\)$", r"\1\2", text.replace("$", "").strip())
    amount = number(digits.strip(), context) * (-100 if minus else 100)
    if amount != int(amount) or abs(amount) > MAX_USD * 100:
        raise ValueError("Give dollars and cents, with at most two decimals.")
    return int(amount)


def watts(text: str, context: Context) -> int:
    return _watts(number(_without_mw(text), context), lowest_mw=Decimal(0))


def _without_mw(text: str) -> str:
    return re.sub(r"(?<=\d)\s*MW$", "", text) if text.endswith("MW") else text


def signed_watts(text: str, context: Context) -> int:
    """Below 0 is charging."""
    text = _without_mw(text)
    mw = number(text[1:] if (is_negative := text[0] in "-\N{MINUS SIGN}") else text, context)
    if is_negative and mw < 0:
        raise ValueError("Give a number, such as -12.5.")
    return _watts(-mw if is_negative else mw, lowest_mw=-MAX_MW)


def _watts(mw: Decimal, *, lowest_mw: Decimal) -> int:
    if not lowest_mw <= mw <= MAX_MW:
        raise ValueError(f"Give a value from {lowest_mw:,} to {mw_text(MAX_MW)}.")
    return int(mw.scaleb(MW_PLACES).to_integral_value(ROUND_HALF_UP))


def percent(text: str, context: Context) -> Decimal:
    value = number(text.removesuffix("%").strip(), context)
    if 0 < value < 1 and not text.endswith("%"):
        raise ValueError("It could be a share or a percentage. Write 15 for 15%, or 0.5% in full.")
    if not 0 <= value <= 100 or value != round(value, 2):
        raise ValueError("Give a percentage from 0 to 100, with at most two decimals.")
    return round(value, 2)


def share(text: str, context: Context) -> Decimal:
    """0.25 or 25%."""
    value = number(text.removesuffix("%").strip(), context)
    return value.scaleb(-2) if text.endswith("%") else value


def whole_number(lowest: int, highest: int) -> Parser:
    def parse(text: str, context: Context) -> int:
        value = number(text, context)
        if not lowest <= value <= highest or value != int(value):
            raise ValueError(f"Give a whole number from {lowest} to {highest:,}.")
        return int(value)

    return parse


def date_and_time(text: str, context: Context | None = None) -> datetime:
    """With a zone only if the text has an offset."""
    if context is None:
        return dates.read_time(text, dates.Order())
    value = dates.read_time(text, context.order)
    check_year(value)
    context.days.add(_market_day(value))
    return value


def _market_day(value: datetime) -> date:
    """Midnight in any zone is how a program writes a bare date."""
    return market_date(value) if value.tzinfo and value.time() != time() else value.date()


def day_of(text: str, context: Context) -> date:
    """The day, at whatever time."""
    return _market_day(date_and_time(text, context))


def day(text: str, context: Context) -> date:
    value = date_and_time(text, context)
    local = value.astimezone(MARKET_ZONE) if value.tzinfo else value
    if time() not in (value.time(), local.time()):
        raise ValueError("Give a date with no time of day.")
    return _market_day(value)


def month(text: str, context: Context) -> date:
    """A spreadsheet turns 2024-07 into the month's first day, so that is taken too."""
    named = dates.read_month(text)
    try:
        first = day(named.isoformat() if named else text, context)
    except ValueError:
        first = None
    if first is None or first.day != 1:
        raise ValueError("Give a month as 2024-07, or its first day.")
    return first


def epoch_seconds(text: str, context: Context) -> int:
    return _seconds(date_and_time(text, context), text, context)


def listed_hour(text: str, context: Context) -> int:
    """For a list that gives every day 24 rows, so that the hour that spring skips is no mistake."""
    return epoch_seconds(text, replace(context, warn=lambda message: None))


def _seconds(value: datetime, text: str, context: Context) -> int:
    if value.hour == 2 and is_skipped(value):
        context.warn(f"Clocks skip {value}, so it is read as standard time, an hour later.")
    if text.endswith("Z"):
        context.warn(_MARKED_UTC)
    return int((value if value.tzinfo else value.replace(tzinfo=MARKET_ZONE)).timestamp())


def interval_start(text: str, context: Context) -> int:
    """For a series of readings, which has the hour that spring skips only as filler."""
    if is_skipped(value := date_and_time(text, context)):
        context.warn(f"Clocks skip 02:00 to 03:00 on {date_text(value)}, so its rows were dropped.")
        raise LeaveOut
    return _seconds(value, text, context)


def words(longest: int) -> Parser:
    def parse(text: str, context: Context) -> str:
        text = re.sub(r"^'(?=[=+@-])", "", text)  # An export's guard against formulas.
        if len(text) > longest:
            raise ValueError(f"Use at most {longest} characters.")
        return text.translate(_AS_TYPED)

    return parse


def code(longest: int) -> Parser:
    def parse(text: str, context: Context) -> object:
        try:
            validate_code(text)
        except ValidationError as error:
            raise ValueError(error.messages[0]) from None
        if re.fullmatch(r"\d+\.0", text):  # A spreadsheet took the ID for a number.
            text = text.removesuffix(".0")
        elif re.fullmatch(r"\d(\.\d+)?[eE]\+\d+", text):
            raise ValueError("A spreadsheet rounded this ID. Format the column as text.")
        return words(longest)(text, context)

    return parse


def mrid(text: str, context: Context) -> object:
    """CAISO's are whole numbers, so a spreadsheet may have given one marks or decimals."""
    digits = text.translate(_AS_TYPED)
    grouped = re.fullmatch(r"([1-9]\d{0,2}([,. '])\d{3}(?:\2\d{3})*)([.,]00?)?", digits, re.ASCII)
    if grouped and (grouped[2] != "." or digits.count(".") > 1 or context.delimiter != ","):
        text = grouped[1].replace(grouped[2], "")
    elif whole := re.fullmatch(r"(\d+)[.,]00?", digits, re.ASCII):
        text = whole[1]
    return code(64)(text, context)


def slug(text: str) -> str:
    """Pumping Load, pumping-load and PUMPING_LOAD are all pumping_load."""
    return re.sub(r"[^a-z0-9]+", "_", text.lower()).strip("_")


def yes_or_no(text: str, context: Context) -> bool:
    answers = dict.fromkeys(("yes", "y", "true", "1"), True)
    answers |= dict.fromkeys(("no", "n", "false", "0"), False)
    if text.lower() not in answers:
        raise ValueError("Give yes or no.")
    return answers[text.lower()]


def one_of(options: Sequence[str], labels: Mapping[str, object] | None = None) -> Parser:
    """`labels` has what pages call each option."""
    by_slug = {slug(str(label)): option for option, label in (labels or {}).items()}
    by_slug |= {slug(option): option for option in options}

    def parse(text: str, context: Context) -> str:
        if slug(text) not in by_slug:
            raise ValueError(f"Use one of: {', '.join(options)}.")
        return by_slug[slug(text)]

    return parse
