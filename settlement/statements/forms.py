from outages.platform.web.forms import FilingForm
from outages.tariff.forms import MonthField


class RunForm(FilingForm):
    month = MonthField(help_text="A month that is not over yet gives a forecast.")
