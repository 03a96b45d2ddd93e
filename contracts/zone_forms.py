"""Forms for a zone's supplies, fees and allocations."""

from typing import Any, cast

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from contracts.models import Site, WireContract
from dppa.accounts.forms import TaxCodeField
from dppa.accounts.models import Organisation
from dppa.portal.forms import DayField, Form, NumberField, PeriodForm, labelled
from dppa.settlement.exact import MOST_PRICE
from dppa.settlement.parties import CUSTOMER_PURPOSES, Sale


def gap_choice() -> forms.BooleanField:
    return forms.BooleanField(
        label=_("The fee is the gap between the customer's retail price and the retailer's wholesale price"),
        required=False,
    )


def retailer_voltage() -> NumberField:
    return NumberField(label=_("For the gap: the retailer's voltage (kV)"), least=1, most=800, places=3, required=False)


def retailer_size() -> NumberField:
    label = _("For the gap: the retailer's transformers (MVA)")
    return NumberField(label=label, least=1, most=100_000, places=3, required=False)


def _meter(*, required: bool = True) -> forms.RegexField:
    return forms.RegexField(r"^\S+$", label=_("The customer's meter"), max_length=64, strip=True, required=required)


class _FeeForm(Form):
    fee = NumberField(label=_("Network fee (VND/kWh)"), least=0, most=MOST_PRICE, places=8, required=False)
    fee_is_gap = gap_choice()
    purpose = forms.ChoiceField(
        label=_("For the gap: the customer's purpose"), choices=labelled(CUSTOMER_PURPOSES, blank=True), required=False
    )
    voltage_kv = NumberField(
        label=_("For the gap: the customer's voltage (kV)"), least=1, most=800, places=3, required=False
    )


class AuthorisationForm(_FeeForm):
    field_order = ["tax_code", "meter_code", "monthly_kwh", "start", "site"]
    tax_code = TaxCodeField()
    meter_code = _meter()
    monthly_kwh = NumberField(label=_("Its average consumption (kWh a month)"), least=0, places=0)
    start = DayField(label=_("First day"))
    site = forms.ModelChoiceField(Site.objects.none(), label=_("Site"), empty_label=None)

    def __init__(self, retailer: Organisation, *args: Any) -> None:
        super().__init__(*args)
        _offer(self, "site", Site.objects.live().filter(owner=retailer))


class TenantForm(Form):
    tax_code = TaxCodeField()
    meter_code = _meter()
    start = DayField(label=_("First day"))
    site = forms.ModelChoiceField(Site.objects.none(), label=_("Bought through the grid, at this site"), required=False)
    wire = forms.ModelChoiceField(WireContract.objects.none(), label=_("Bought over this private wire"), required=False)

    def __init__(self, retailer: Organisation, *args: Any) -> None:
        super().__init__(*args)
        _offer(self, "site", Site.objects.live().filter(owner=retailer))
        _offer(self, "wire", _wires_bought_by(retailer))


class RequestForm(_FeeForm):
    field_order = ["retailer", "start", "wire", "meter_code", "monthly_kwh"]
    retailer = forms.ModelChoiceField(
        Organisation.objects.filter(kind=Organisation.Kind.ZONE_RETAILER).order_by("name"), label=_("Zone retailer")
    )
    start = DayField(label=_("First day"))
    wire = forms.ModelChoiceField(WireContract.objects.none(), label=_("Bought over this private wire"), required=False)
    meter_code = _meter(required=False)
    monthly_kwh = NumberField(label=_("Its average consumption (kWh a month)"), least=0, places=0, required=False)
    retailer_kv = retailer_voltage()
    retailer_mva = retailer_size()

    def __init__(self, customer: Organisation, *args: Any) -> None:
        super().__init__(*args)
        _offer(self, "wire", _wires_bought_by(customer))


class AllocationForm(PeriodForm):
    field_order = ["percent"]
    percent = NumberField(
        label=_("Percentage"), least=0, most=100, places=4, help_text=_("0 ends the share for those days.")
    )
    document = forms.CharField(label=_("Source document"), max_length=200)


def _wires_bought_by(buyer: Organisation) -> QuerySet[WireContract]:
    return WireContract.objects.agreed().filter(buyer=buyer, sale=Sale.SUPPLY).select_related("buyer").order_by("pk")


def _offer(form: Form, name: str, rows: QuerySet[Any]) -> None:
    """With nothing to choose from, the field goes."""
    if rows:
        cast("forms.ModelChoiceField[Any]", form.fields[name]).queryset = rows
    else:
        del form.fields[name]
