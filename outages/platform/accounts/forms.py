from typing import Any

from django import forms

from outages.platform.accounts.models import OrganisationKind, Role, Scope
from outages.platform.accounts.selectors import all_employers

RULE = "At least 12 characters, and not a common password."


def _new_password(label: str, **options: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(label=label, strip=False, widget=widget, **options)


class EditUserForm(forms.Form):
    email = forms.EmailField(label="E-mail", required=False)
    role = forms.ChoiceField(choices=Role.choices)
    organisation = forms.ModelChoiceField(
        all_employers(),
        label="SC or regulator",
        required=False,
        empty_label="None",
        help_text="Only for those two roles. They see its records and no others.",
    )
    is_active = forms.BooleanField(
        label="Active", required=False, help_text="An inactive user cannot sign in or use a token."
    )
    requires_totp = forms.BooleanField(
        label="Require two-step sign-in",
        required=False,
        help_text="They must set up an authenticator app before their next page.",
    )


class NewUserForm(EditUserForm):
    username = forms.CharField(label="User name")
    password = _new_password("Password", help_text=RULE)
    is_active = None  # type: ignore[assignment]
    field_order = ["username"]


class PasswordForm(forms.Form):
    password = _new_password("New password", help_text=RULE)
    again = _new_password("New password again")

    def clean_again(self) -> str:
        again: str = self.cleaned_data["again"]
        if again != self.cleaned_data.get("password"):
            raise forms.ValidationError("The two passwords differ.")
        return again


class OwnPasswordForm(PasswordForm):
    current_password = forms.CharField(
        strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )
    field_order = ["current_password"]


class RenameForm(forms.Form):
    name = forms.CharField()


class OrganisationForm(RenameForm):
    kind = forms.ChoiceField(choices=OrganisationKind.choices)
    code = forms.CharField(label="ID", help_text="As files name it. It cannot be changed later.")
    field_order = ["kind", "code"]


class TokenForm(forms.Form):
    name = forms.CharField(label="What is the token for?", max_length=100)
    scope = forms.ChoiceField(label="Access", choices=Scope.choices, required=False)
    days = forms.IntegerField(
        label="Days until it expires",
        min_value=1,
        max_value=3650,
        initial=90,
        required=False,
        help_text="Leave it empty for a token that lasts until it is revoked.",
    )

    def __init__(
        self, *args: Any, oversees: bool = False, has_calendar: bool = True, **options: Any
    ) -> None:
        super().__init__(*args, **options)
        is_offered = {Scope.METRICS.value: oversees, Scope.CALENDAR.value: has_calendar}
        offered = [each for each in Scope.choices if is_offered.get(each[0], True)]
        self.fields["scope"].choices = offered  # type: ignore[attr-defined]
