from django import forms

from outages.discussion.services import MAX_MEGABYTES
from outages.platform.web.forms import FilingForm, text_field


class RemarkForm(FilingForm):
    text = text_field("Comment", required=False)
    file = forms.FileField(label="File", required=False, help_text=f"Up to {MAX_MEGABYTES} MB.")

    def clean(self) -> None:
        if not self.errors and not any(self.cleaned_data[name] for name in ("text", "file")):
            raise forms.ValidationError("Write a comment, or choose a file.")
