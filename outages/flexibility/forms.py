from django import forms

from outages.platform.clock import FIRST_YEAR, LAST_YEAR


def _year(label: str, help_text: str = "") -> forms.IntegerField:
    return forms.IntegerField(
        label=label, min_value=FIRST_YEAR, max_value=LAST_YEAR, required=False, help_text=help_text
    )


class NeedForm(forms.Form):
    year = _year("RA year", "By default, the latest that has readings.")
    readings_year = _year("On the readings of", "By default, the same year.")


class TotalsForm(forms.Form):
    year = _year("Submissions of", "By default, the latest that has closed.")
