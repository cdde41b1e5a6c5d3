from django import forms

from outages.platform.web.forms import InstantField, MegawattField
from outages.requests.pages.forms import resource_field
from substitution.offers.models import MAX_PRICE_USD, CoveredProduct


class OfferForm(forms.Form):
    resource = resource_field("Resource")
    product = forms.ChoiceField(
        choices=CoveredProduct.choices, initial=CoveredProduct.GENERIC, widget=forms.RadioSelect
    )
    start = InstantField("Start")
    end = InstantField("End")
    mw = MegawattField("MW")
    price_usd = forms.DecimalField(
        label="Price ($ per MW-day)",
        min_value=0,
        max_value=MAX_PRICE_USD,
        decimal_places=2,
        help_text="RA Desk shows the cost, and leaves the contract and the payment to the two SCs.",
    )
