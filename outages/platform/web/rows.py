"""A form field of repeated rows, such as the steps of a curve."""

from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

from django import forms

MOST_ROWS = 200


class RowsWidget(forms.Widget):
    template_name = "web/rows.html"
    use_fieldset = True

    def __init__(self, columns: Mapping[str, forms.Field], add_label: str) -> None:
        super().__init__()
        self.columns, self.add_label = columns, add_label

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[tuple[str, ...]]:
        cells = (data.getlist(f"{name}_{column}") for column in self.columns)
        return [row for row in zip_longest(*cells, fillvalue="") if any(row)]

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        """One empty row follows the others, so that rows can be added with no script."""
        rows = [
            [
                (field.label, field.widget.render(f"{name}_{column}", field.prepare_value(cell)))
                for (column, field), cell in zip(self.columns.items(), row, strict=True)
            ]
            for row in (*(value or ()), [None] * len(self.columns))
        ]
        return {"name": name, "rows": rows, "add_label": self.add_label}


class RowsField(forms.Field):
    """Its value is a list of tuples, one for each row that is not empty."""

    def __init__(self, columns: Mapping[str, forms.Field], *, add_label: str, **options: Any):
        super().__init__(widget=RowsWidget(columns, add_label), required=False, **options)
        self.columns = columns

    def clean(self, value: Any) -> list[tuple[Any, ...]]:
        if len(value) > MOST_ROWS:
            raise forms.ValidationError(f"Give at most {MOST_ROWS} rows.")
        return [
            tuple(
                self._clean_cell(field, cell, number)
                for field, cell in zip(self.columns.values(), row, strict=True)
            )
            for number, row in enumerate(value, start=1)
        ]

    def _clean_cell(self, field: forms.Field, cell: str, number: int) -> Any:
        try:
            return field.clean(cell)
        except forms.ValidationError as error:
            message = f"Row {number}, {field.label}: {error.messages[0]}"
            raise forms.ValidationError(message) from None
