"""Form fields and the glue between a form and a service."""

import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from decimal import Decimal
from typing import Any, Protocol

from django import forms
from django.contrib import messages
from django.db import transaction
from django.forms.renderers import TemplatesSetting
from django.http import HttpResponse
from django.shortcuts import redirect, render, resolve_url
from django.utils.crypto import salted_hmac

from outages.platform import clock
from outages.platform.api.idempotency import file_digests, once
from outages.platform.errors import Conflict, NotFound, RuleBroken
from outages.platform.fields import MAX_TEXT
from outages.platform.units import MAX_MW, MW_PLACES
from outages.platform.web.middleware import PageRequest

_NOT_CONTENT = ("csrfmiddlewaretoken", "seen", "separate")
"""The last two answer a question that the form asked, and are gone after the back button."""


class Addressed(Protocol):
    def get_absolute_url(self) -> str: ...


class Renderer(TemplatesSetting):
    form_template_name = "web/form_fields.html"
    field_template_name = "web/field.html"


class InstantField(forms.Field):
    """A date and time, typed in market time."""

    def __init__(self, label: str, **options: Any) -> None:
        widget = forms.DateTimeInput({"type": "datetime-local"}, format="%Y-%m-%dT%H:%M")
        super().__init__(label=f"{label} (PT)", widget=widget, **options)

    def prepare_value(self, value: Any) -> Any:
        if value == clock.OPEN_END:
            return None
        return value.astimezone(clock.MARKET_ZONE) if isinstance(value, datetime) else value

    def to_python(self, value: Any) -> datetime | None:
        if not value:
            return None
        try:
            typed = datetime.fromisoformat(value)
        except ValueError:
            raise forms.ValidationError("Give a date and a time.") from None
        try:
            return clock.to_instant(typed)
        except ValueError as fault:
            raise forms.ValidationError(str(fault)) from None


class MegawattField(forms.DecimalField):
    def __init__(self, label: str, *, is_signed: bool = False, **options: Any) -> None:
        keys = {} if is_signed else {"inputmode": "decimal"}  # That keypad has no minus sign.
        widget = forms.NumberInput({"step": "any", **keys})
        super().__init__(
            label=label,
            min_value=-MAX_MW if is_signed else 0,
            max_value=MAX_MW,
            decimal_places=MW_PLACES,
            widget=widget,
            **options,
        )

    def prepare_value(self, value: Any) -> Any:
        return f"{value.normalize():f}" if isinstance(value, Decimal) else value


def date_input() -> forms.DateInput:
    return forms.DateInput({"type": "date"}, format="%Y-%m-%d")


def text_field(label: str, **options: Any) -> forms.CharField:
    widget = forms.Textarea({"rows": 2})
    return forms.CharField(label=label, max_length=MAX_TEXT, widget=widget, **options)


class FilingForm(forms.Form):
    """Carries a key, so that a double click or a resent form files once."""

    key = forms.CharField(widget=forms.HiddenInput, initial=uuid.uuid4, required=False)

    def file_once(self, request: PageRequest, file: Callable[[], str]) -> str:
        """`file` returns the new record's address."""
        return _once(request, self.cleaned_data["key"], file)


def _once(request: PageRequest, key: str, file: Callable[[], str]) -> str:
    """A form that is sent again with other content is another filing."""
    if not key:
        with transaction.atomic():  # As `once` is, for a form that calls two services.
            return file()
    content = sorted(item for item in request.POST.lists() if item[0] not in _NOT_CONTENT)
    sent = str([content, file_digests(request.FILES)])
    digest = salted_hmac("form", sent, algorithm="sha256").hexdigest()  # It can hold a secret.
    filed: list[str] = []

    def act() -> str:
        filed.append(file())
        return filed[0]

    key = f"form:{key}:{digest}"
    address = str(once(actor=request.actor, now=request.now, key=key, content=None, act=act))
    if not filed:
        messages.info(request, "This form was already sent, so it was not filed a second time.")
    return address


@contextmanager
def refusals_into(form: forms.BaseForm) -> Iterator[None]:
    """Show each problem at its field, and carry on to draw the form with what was typed."""
    try:
        yield
    except (RuleBroken, Conflict, NotFound) as refusal:
        for problem in refusal.problems:
            field = problem.field if problem.field in form.fields else None
            source = "Tariff" if (problem.rule or "")[:1].isdigit() else "CAISO's"
            rule = f" ({source} {problem.rule})" if problem.rule else ""
            form.add_error(field, problem.message + rule)


def posted(request: PageRequest) -> Any:
    """The data to bind a form to: None unless this is a POST."""
    return request.POST if request.method == "POST" else None


def fingerprint(request: PageRequest) -> str:
    """Of what was typed. A form sends it back as `seen`, once it has shown what that would do."""
    typed = (
        each for each in request.POST.lists() if each[0] not in ("csrfmiddlewaretoken", "seen")
    )
    return str(uuid.uuid5(uuid.NAMESPACE_OID, str(sorted(typed))))


def is_seen(request: PageRequest) -> bool:
    return request.POST.get("seen") == fingerprint(request)


def form_page(
    request: PageRequest,
    form: forms.BaseForm,
    save: Callable[[dict[str, Any]], Addressed | str],
    *,
    done: str,
    template: str = "web/form_page.html",
    effects: Callable[[dict[str, Any]], Sequence[str]] | None = None,
    files_once: bool = True,
    **context: object,
) -> HttpResponse:
    """A page of one form. `save` calls a service and returns where to go next.

    `effects` gives panels on what saving would move. If there are any, they are shown first.
    With `files_once` the form gets a key, as a `FilingForm` has, and `save` is one transaction.
    """
    key = ""
    if files_once and "key" not in form.fields:
        key = request.POST.get("key", "") if form.is_bound else str(uuid.uuid4())

    def file() -> str:
        address = resolve_url(save(form.cleaned_data))
        if done:
            messages.success(request, done)
        return address

    if form.is_valid():
        with refusals_into(form):
            if effects and not is_seen(request) and (shown := effects(form.cleaned_data)):
                context |= {"effects": shown, "seen": fingerprint(request)}
            else:
                return redirect(_once(request, key, file) if key else file())
    return render(request, template, {"form": form, "form_key": key, **context})


class OptionalForm(forms.Form):
    """None of its fields is required."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            field.required = False


class DaysInOrder(forms.Form):
    """Refuses a `last_day` before its `first_day`, if it has those fields."""

    def clean(self) -> None:
        first, last = (self.cleaned_data.get(name) for name in ("first_day", "last_day"))
        if first and last and last < first:
            self.add_error("last_day", "The last day cannot be before the first.")
