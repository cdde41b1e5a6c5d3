from collections.abc import Iterable, Sequence
from typing import Any

from django import forms

from outages.platform.clock import FIRST_YEAR, LAST_YEAR
from outages.platform.files.cells import slug
from outages.platform.files.columns import Column, slugs_of
from outages.platform.units import code_text
from outages.platform.uploads.models import Status, Upload
from outages.platform.uploads.services import MOST_MEGABYTES
from outages.platform.web.filters import Filters, choice_filter, search_filter
from outages.platform.web.forms import FilingForm


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    widget = FilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        return [forms.FileField.clean(self, each) for each in data or [None]]


class UploadForm(FilingForm):
    kind = forms.ChoiceField()
    files = FilesField(help_text=f"CSV, Excel, Parquet or zip, to {MOST_MEGABYTES} MB.")  # type: ignore[assignment]
    sc = forms.CharField(
        label="SC", required=False, max_length=32, help_text="For OASIS's list, which names none."
    )
    year = forms.IntegerField(
        required=False,
        min_value=FIRST_YEAR,
        max_value=LAST_YEAR,
        help_text="For an NQC workbook whose sheet's name does not give one.",
    )

    complete = forms.CharField(
        label="Complete days",
        required=False,
        max_length=32,
        help_text="For bids, as 2024-07-01:2024-07-31. On these days a missing bid meets nothing.",
    )

    def __init__(self, *args: Any, kinds: Iterable[str], **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["kind"] = forms.ChoiceField(
            label="Kind", choices=[("", "Choose"), *((kind, code_text(kind)) for kind in kinds)]
        )
        for name, kind in (("sc", "resources"), ("year", "nqc"), ("complete", "bids")):
            if kind not in kinds:
                del self.fields[name]


class MatchForm(forms.Form):
    """A choice among the file's headings for each column, by its name."""

    def __init__(self, data: Any, *, upload: Upload, columns: Sequence[Column]) -> None:
        super().__init__(data)
        texts = [each["text"] for each in upload.headings]
        known = dict(zip(slugs_of(texts, columns), texts, strict=True))
        choices = [
            (each["text"], each["text"] + f" ({each['example']})" * bool(each["example"]))
            for each in upload.headings
        ]
        for column in (each for each in columns if each.is_read):
            name, is_given = slug(column.title), slug(column.title) in upload.stand_ins
            self.fields[name] = forms.ChoiceField(
                label=column.title,
                required=not (column.optional or is_given),
                choices=[("", "Not in the file" if column.optional else "Choose"), *choices],
                initial=upload.matches.get(column.title) if upload.matches else known.get(name),
            )


class UploadFilters(Filters):
    q = search_filter("Kind or sender")
    status = choice_filter("Status", Status.choices)

    search_fields = ("kind", "user__username")
