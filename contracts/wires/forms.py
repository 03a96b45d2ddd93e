from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from contracts.models import WireLimit
from contracts.models.wires import SALES, SOURCES, Region
from dppa.accounts.models import Organisation
from dppa.portal.forms import DayField, Form, NumberField, PeriodForm
from dppa.portal.pages import CALCULABLE_YEARS
from dppa.settlement.exact import MOST_PRICE
from dppa.settlement.rates import LEAST_LIKELY_PRICE

CODE = r"^[^\s,;]+\Z"


def _price(label: Any, help_text: Any = "") -> NumberField:
    return NumberField(label=label, least=0, most=MOST_PRICE, required=False, help_text=help_text)


class WireForm(PeriodForm):
    field_order = ["sale", "tax_code", "number", "signed_on"]
    sale = forms.ChoiceField(label=_("What is sold"), choices=SALES)
    tax_code = forms.CharField(
        label=_("The buyer's tax code"), max_length=20, required=False, help_text=_("Empty for EVN.")
    )
    number = forms.CharField(label=_("Contract number"), max_length=100)
    signed_on = DayField(label=_("Signed on"))
    name = forms.CharField(label=_("Plant or rooftop system"), max_length=200)
    source = forms.ChoiceField(label=_("Technology"), choices=SOURCES)
    region = forms.ChoiceField(label=_("Region"), choices=Region.choices)
    province = forms.CharField(label=_("Province"), max_length=100)
    distributor = forms.ModelChoiceField(
        Organisation.objects.filter(kind=Organisation.Kind.DISTRIBUTOR), label=_("Distributor")
    )
    certificate = forms.CharField(
        label=_("The province's certificate"), max_length=100, required=False, help_text=_("Under draft-2025 only.")
    )
    meter_code = forms.RegexField(CODE, label=_("Meter of the energy sold"), max_length=64)
    output_meter_code = forms.RegexField(
        CODE,
        label=_("Meter of the whole output"),
        max_length=64,
        required=False,
        help_text=_("For a rooftop's surplus to EVN only."),
    )
    price = _price(_("Price (VND/kWh)"), _("Flat, or for normal hours. Empty for a rooftop's surplus to EVN."))
    offpeak_price = _price(_("Off-peak price (VND/kWh)"))
    peak_price = _price(_("Peak price (VND/kWh)"))
    new_hours_from = DayField(label=_("The meter uses the new hours from"), required=False)
    agreed_kwh = NumberField(label=_("Agreed energy (kWh a month)"), least=1, places=0, required=False)
    consumption_kwh = NumberField(
        label=_("The customer's consumption (kWh a month)"), least=1, places=0, required=False
    )
    payment_days = forms.IntegerField(label=_("Days to pay"), min_value=0, max_value=365)

    @property
    def terms(self) -> dict[str, Any]:
        given = {name: value for name, value in self.cleaned_data.items() if name not in PeriodForm.base_fields}
        return {**given, "start": self.days.start, "end": self.days.end}


class LimitForm(Form):
    year = forms.IntegerField(label=_("Year"), min_value=CALCULABLE_YEARS[0], max_value=CALCULABLE_YEARS[-1])
    name = forms.ChoiceField(label=_("Ceiling or price"), choices=WireLimit.NAMES)
    region = forms.ChoiceField(label=_("Region"), choices=[("", _("All regions")), *Region.choices], required=False)
    value = NumberField(label=_("Price (VND/kWh)"), least=LEAST_LIKELY_PRICE, most=MOST_PRICE)
    document = forms.CharField(label=_("Document number"), max_length=200)
