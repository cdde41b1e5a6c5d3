from django import forms

from outages.platform.accounts.models import Role, User
from outages.platform.accounts.selectors import all_employers
from outages.platform.identities.models import Status
from outages.platform.web.filters import Filters, choice_filter, search_filter
from outages.platform.web.forms import OptionalForm, text_field


class DecisionForm(OptionalForm):
    role = forms.ChoiceField(label="Role of a new user", choices=[("", "None"), *Role.choices])
    organisation = forms.ModelChoiceField(
        all_employers(),
        label="SC or regulator",
        empty_label="None",
        help_text="Only for those two roles.",
    )
    username = forms.CharField(label="User name", max_length=64)
    user = forms.ModelChoiceField(
        User.objects.all(),
        label="Or a user who already exists",
        empty_label="None",
        help_text="Be sure that it is the same person: they can then do all that this user can.",
    )
    reason = text_field("Reason")


class IdentityFilters(Filters):
    q = search_filter("Name or e-mail")
    status = choice_filter("Status", Status.choices)

    search_fields = ("name", "email", "subject", "user__username")
