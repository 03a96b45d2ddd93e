"""Forms for an application and its steps."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from contracts.deeds.forms import DocumentField
from contracts.models import Application, Plant
from contracts.registration.dossier import ANSWERS, LOAD_ANSWERS, MARKET, SHARE_ANSWERS, SITE_ANSWERS
from contracts.registration.effects import Answer
from contracts.registration.roles import Role
from contracts.registration.transitions import DATE_LABELS, Transition
from contracts.zone_forms import gap_choice, retailer_size, retailer_voltage
from dppa.accounts.models import Organisation
from dppa.portal.forms import DayField, Form, ModelForm, NumberField, labelled
from dppa.portal.pages import say
from dppa.settlement.exact import MOST_PRICE
from dppa.settlement.parties import CUSTOMER_PURPOSES

_Kind = Organisation.Kind
_OF_RETAILERS = ("zone_mva", "zone_kind")
_OF_CUSTOMERS = ("purpose", "zone_retailer", "zone_fee", "fee_is_gap", "retailer_kv", "retailer_mva")
_OF_THREE_STEPS = ("representative", "zone_kind", "fee_is_gap", "retailer_kv", "retailer_mva")


class ApplicationForm(ModelForm):
    """Nothing is required here, so that a draft can be saved at any point. Submitting checks it."""

    site_name = forms.CharField(label=_("Name of the site"), max_length=200)
    address = forms.CharField(label=_("Address"), max_length=300)
    distributor = forms.ModelChoiceField(
        Organisation.objects.filter(kind=_Kind.DISTRIBUTOR).order_by("name"), label=_("Distributor")
    )
    purpose = forms.ChoiceField(
        label=_("Purpose"),
        choices=labelled(CUSTOMER_PURPOSES, blank=True),
        help_text=_("Battery swapping counts as vehicle charging."),
    )
    voltage_kv = NumberField(label=_("Voltage (kV)"), least=0, most=800, places=3)
    zone_mva = NumberField(label=_("The zone's transformers (MVA)"), least=1, most=100_000, places=3)
    zone_retailer = forms.ModelChoiceField(
        Organisation.objects.filter(kind=_Kind.ZONE_RETAILER).order_by("name"),
        label=_("Zone retailer that supplies it now"),
        help_text=_("Only inside an industrial zone. The retailer steps aside, and charges a fee for its network."),
    )
    zone_fee = NumberField(label=_("Network fee (VND/kWh)"), least=0, most=MOST_PRICE, places=8)
    fee_is_gap = gap_choice()
    retailer_kv = retailer_voltage()
    retailer_mva = retailer_size()
    zone_kind = forms.ChoiceField(label=_("Kind of zone"), choices=[("", "–"), *Application.ZoneKind.choices])
    last_year_kwh = NumberField(
        label=_("Bought in the last 12 months (kWh)"),
        help_text=_(
            "The 12 months before the start, not before filing. Purchases from a zone retailer count. "
            "With a shorter history, leave it empty."
        ),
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
    representative = forms.ChoiceField(
        label=_("Who files the dossier"),
        choices=Application.Representative.choices,
        help_text=_("The generator confirms this, with the share."),
    )

    class Meta:
        model = Application
        fields = ANSWERS

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        is_zone = self.instance.applicant.kind == _Kind.ZONE_RETAILER
        unasked = {*(_OF_CUSTOMERS if is_zone else _OF_RETAILERS)}
        if not self.instance.has_three_steps:
            unasked.update(_OF_THREE_STEPS)
        for name in unasked:
            del self.fields[name]
        taking_part = hasattr(self.instance.site, "agreement")
        for name, field in self.fields.items():
            field.required, field.disabled = False, taking_part and name in SITE_ANSWERS and name != "address"

    @property
    def sections(self) -> list[tuple[Any, list[forms.BoundField]]]:
        in_zone = [name for name in _OF_CUSTOMERS if name != "purpose"]
        groups = (
            (_("The site"), [name for name in (*SITE_ANSWERS, "zone_kind") if name not in in_zone]),
            (_("Its consumption"), LOAD_ANSWERS),
            (_("The plant and the share"), SHARE_ANSWERS),
        )
        return [(title, [self[name] for name in names if name in self.fields]) for title, names in groups]

    @property
    def zone_fields(self) -> list[forms.BoundField]:
        """Few applicants need them, so the page folds them away."""
        return [self[name] for name in _OF_CUSTOMERS if name != "purpose" and name in self.fields]


class StepForm(Form):
    def __init__(self, transition: Transition, role: Role | None, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, auto_id=f"{transition.action}_%s", **kwargs)
        self.transition = transition
        for name in transition.dates:
            self.fields[name] = DayField(label=say(DATE_LABELS[name]))
        if transition.action == "declare" and role is Role.GENERATOR:
            self.fields["file"] = DocumentField(label=say(MARKET.label), required=False)
        label = _("Reason") if transition.needs_reason else _("Remark")
        is_needed = transition.needs_reason or bool(transition.remark_label)
        self.fields["remark"] = forms.CharField(
            label=say(transition.remark_label) if transition.remark_label else label,
            max_length=1000,
            required=is_needed,
        )

    @property
    def answer(self) -> Answer:
        data = self.cleaned_data
        return Answer(
            remark=data["remark"], dates={name: data[name] for name in self.transition.dates}, file=data.get("file")
        )
