"""Forms for an application and its steps."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from contracts.deeds.forms import DocumentField
from contracts.models import Application, Plant
from contracts.registration.dossier import ANSWERS, MARKET, SITE_ANSWERS
from contracts.registration.effects import Answer
from contracts.registration.roles import Role
from contracts.registration.transitions import DATE_LABELS, Transition
from dppa.accounts.models import Organisation
from dppa.portal.forms import DayField, Form, ModelForm, NumberField, labelled
from dppa.portal.pages import say
from dppa.settlement.exact import MOST_PRICE
from dppa.settlement.parties import PURPOSE_LABELS, Purpose

_Kind = Organisation.Kind
_OWN_PURPOSES = {purpose: label for purpose, label in PURPOSE_LABELS.items() if purpose is not Purpose.ZONE_RETAILER}


class ApplicationForm(ModelForm):
    """Nothing is required here, so that a draft can be saved at any point. Submitting checks it."""

    site_name = forms.CharField(label=_("Name of the site"), max_length=200)
    address = forms.CharField(label=_("Address"), max_length=300)
    distributor = forms.ModelChoiceField(
        Organisation.objects.filter(kind=_Kind.DISTRIBUTOR).order_by("name"), label=_("Distributor")
    )
    purpose = forms.ChoiceField(label=_("Purpose"), choices=labelled(_OWN_PURPOSES, blank=True))
    voltage_kv = NumberField(label=_("Voltage (kV)"), least=0, most=800, places=3)
    zone_mva = NumberField(label=_("The zone's transformers (MVA)"), least=1, most=100_000, places=3)
    zone_retailer = forms.ModelChoiceField(
        Organisation.objects.filter(kind=_Kind.ZONE_RETAILER).order_by("name"),
        label=_("Zone retailer that supplies it now"),
        help_text=_("Only inside an industrial zone. The retailer steps aside, and charges a fee for its network."),
    )
    zone_fee = NumberField(label=_("Network fee (VND/kWh)"), least=0, most=MOST_PRICE, places=8)
    last_year_kwh = NumberField(
        label=_("Bought in the last 12 months (kWh)"),
        help_text=_("The total from this distributor. With a shorter history, leave it empty."),
        least=0,
        places=0,
    )
    registered_kwh = NumberField(
        label=_("Registered energy (kWh a month)"),
        help_text=_("Counts only with a shorter history."),
        least=0,
        places=0,
    )
    plant = forms.ModelChoiceField(
        Plant.objects.order_by("name"),
        label=_("Plant"),
        help_text=_("If it is not listed, ask its generator to add it."),
    )
    share_percent = NumberField(label=_("Share (%)"), least=0, most=100, places=4)
    start = DayField(label=_("Wished first day"))

    class Meta:
        model = Application
        fields = ANSWERS

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        is_zone = self.instance.applicant.kind == _Kind.ZONE_RETAILER
        for name in ("purpose", "zone_retailer", "zone_fee") if is_zone else ("zone_mva",):
            del self.fields[name]
        taking_part = hasattr(self.instance.site, "agreement")
        for name, field in self.fields.items():
            field.required, field.disabled = False, taking_part and name in SITE_ANSWERS and name != "address"

    @property
    def sections(self) -> list[tuple[Any, list[forms.BoundField]]]:
        groups = (
            (_("The site"), SITE_ANSWERS),
            (_("Its consumption"), ANSWERS[-5:-3]),
            (_("The plant and the share"), ANSWERS[-3:]),
        )
        return [(title, [self[name] for name in names if name in self.fields]) for title, names in groups]


class StepForm(Form):
    def __init__(self, transition: Transition, role: Role | None, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, auto_id=f"{transition.action}_%s", **kwargs)
        self.transition = transition
        for name in transition.dates:
            self.fields[name] = DayField(label=say(DATE_LABELS[name]))
        if transition.action == "declare" and role is Role.GENERATOR:
            self.fields["file"] = DocumentField(label=say(MARKET.label), required=False)
        label = _("Reason") if transition.needs_reason else _("Remark")
        self.fields["remark"] = forms.CharField(label=label, max_length=1000, required=transition.needs_reason)

    @property
    def answer(self) -> Answer:
        data = self.cleaned_data
        return Answer(
            remark=data["remark"], dates={name: data[name] for name in self.transition.dates}, file=data.get("file")
        )
