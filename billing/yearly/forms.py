from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.yearly.entering import PLACES, YEAR, Figures
from billing.yearly.items import ITEMS, MOST
from dppa.language.messages import msg
from dppa.portal.forms import DayField, FileForm, Form, NumberField, PeriodForm, labelled
from dppa.settlement.exact import MOST_PRICE
from dppa.settlement.periods import Month
from dppa.settlement.rates import Rate, RateName, Source, Standing

_LABELS = {key: msg("{name} ({unit})", name=item.label, unit=item.unit) for key, item in ITEMS.items()}


class LossesForm(Form):
    hv_percent = NumberField(label=_("Losses at 110 kV and above (%)"), least=0, most=50, places=PLACES)
    hv_kwh = NumberField(label=_("Energy received at 110 kV and above (kWh)"), least=1, places=0)
    mv_percent = NumberField(label=_("Losses at 22 to under 110 kV (%)"), least=0, most=50, places=PLACES)
    mv_kwh = NumberField(label=_("Energy received at 22 to under 110 kV (kWh)"), least=1, places=0)


class FigureForm(Form):
    item = forms.ChoiceField(label=_("Item"), choices=labelled(_LABELS))
    period = forms.CharField(
        label=_("Period"), help_text=_("The year of the rates, or the month of the data, as 2025-07.")
    )
    value = NumberField(label=_("Value"), most=int(MOST), places=PLACES)

    @property
    def figures(self) -> Figures:
        return {(self.cleaned_data["item"], self.cleaned_data["period"]): self.cleaned_data["value"]}

    def clean_period(self) -> str:
        period = self.cleaned_data["period"]
        try:
            return period if YEAR.fullmatch(period) else str(Month.parse(period))
        except ValueError:
            raise forms.ValidationError(gettext("Enter a year, such as 2026, or a month, such as 2025-07.")) from None


class InputsForm(FileForm):
    field_order = ["kind", "file"]
    kind = forms.ChoiceField(
        label=_("Contents"),
        choices=[("figures", _("Costs, sales and monthly totals")), ("output", _("Half-hourly output"))],
    )
    file = forms.FileField(label=_("File"))


class PublicationForm(Form):
    key = forms.CharField(max_length=20)
    fingerprint = forms.CharField(max_length=64)
    document = forms.CharField(label=_("Document number"), max_length=200)
    provisional = forms.BooleanField(label=_("Provisional"), required=False)


class OffsetForm(PeriodForm):
    """P_CL as EVN's notice gives it."""

    field_order = ["value"]
    value = NumberField(label=_("Difference offset rate P_CL"), help_text=_("VND/kWh before VAT."), most=MOST_PRICE)
    last = DayField(label=_("Last day"), help_text=_("A rate is never used past its dates."))
    document = forms.CharField(label=_("Document number"), max_length=200)

    @property
    def rate(self) -> Rate:
        source = Source(self.cleaned_data["document"], Standing.ENTERED)
        return Rate(name=RateName.OFFSET, value=self.cleaned_data["value"], days=self.days, source=source)
