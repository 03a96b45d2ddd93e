"""Forms for plants, shares, decisions, zones, the plan and the calendar."""

from collections import Counter
from datetime import datetime, time
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from contracts.models import Decision, PlanLimit, Plant, Site
from contracts.party_kinds import kind_of
from contracts.plants import FACTS
from contracts.zone_forms import AuthorisationForm as AuthorisationForm  # a released name
from dppa.portal.forms import DayField, Form, ModelForm, NumberField, PeriodForm, labelled, set_choices
from dppa.settlement.parties import MARKET, TECHNOLOGY_LABELS
from dppa.settlement.periods import ONE_DAY, midnight


class PlantForm(ModelForm):
    name = forms.CharField(label=_("Name"), max_length=200)
    technology = forms.ChoiceField(label=_("Technology"), choices=labelled(TECHNOLOGY_LABELS))
    capacity_mw = NumberField(label=_("Capacity (MW)"), least=0, most=200_000, places=3)
    address = forms.CharField(label=_("Address"), max_length=300)
    in_market = forms.BooleanField(
        label=_("It is, or will be, a direct member of the wholesale market"), required=False
    )

    class Meta:
        model = Plant
        fields = FACTS


class ShareForm(PeriodForm):
    percent = NumberField(
        label=_("Share (%)"), least=0, most=100, places=4, help_text=_("0 ends the share for those days.")
    )
    field_order = ["percent"]


class DecisionForm(Form):
    kind = forms.ChoiceField(label=_("Decision"), choices=Decision.Kind.choices)
    party = forms.ChoiceField(label=_("Party"))
    ground = forms.ChoiceField(label=_("Ground"), choices=Decision.Ground.choices)
    document = forms.CharField(label=_("Document number"), max_length=100)
    day = DayField(label=_("Takes effect on"))
    at = forms.TimeField(label=_("At (hh:mm)"), required=False, help_text=_("Empty is the start of the day."))
    last = DayField(label=_("Last day"), required=False, help_text=_("For a suspension that names its own end."))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        parties: list[Plant | Site] = [*Plant.objects.live().order_by("name"), *Site.objects.live().order_by("name")]
        counts = Counter(party.code for party in parties)
        # A plant and a site that share a code are told apart by their kind.
        self.parties = {one.code if counts[one.code] == 1 else f"{kind_of(one)} {one.code}": one for one in parties}
        named = [(key, f"{party.name} ({party.code})") for key, party in self.parties.items()]
        set_choices(self, "party", [("", "–"), (MARKET, _("The whole market")), *named])

    @property
    def arguments(self) -> dict[str, Any]:
        data = self.cleaned_data
        return {
            **{name: data[name] for name in ("kind", "ground", "document")},
            "party": self.parties.get(data["party"]),
            "effective": datetime.combine(data["day"], data["at"] or time.min),
            "until": midnight(data["last"] + ONE_DAY) if data["last"] else None,
        }


class DeclarationForm(Form):
    kwh = NumberField(
        label=_("Other purchases in the 12 months (kWh)"),
        help_text=_("From renewable generators and zone retailers, through meters that are not in this service."),
        least=0,
        most=10**12,
        places=0,
    )
    document = forms.CharField(label=_("Source document"), max_length=200)


class LastDayForm(Form):
    last = DayField(label=_("Last day"))


class PlanLimitForm(ModelForm):
    technology = forms.ChoiceField(label=_("Technology"), choices=labelled(TECHNOLOGY_LABELS))
    capacity_mw = NumberField(label=_("Capacity (MW)"), least=0, most=10**6, places=0)
    document = forms.CharField(label=_("Source document"), max_length=200)

    class Meta:
        model = PlanLimit
        fields = ["technology", "capacity_mw", "document"]


class CalendarDayForm(Form):
    day = DayField(label=_("Day"))
    kind = forms.ChoiceField(
        label=_("It is"),
        choices=[("off", _("A day off")), ("working", _("A working day")), ("ordinary", _("An ordinary day"))],
    )
    name = forms.CharField(label=_("Name"), max_length=200, required=False)

    @property
    def arguments(self) -> dict[str, Any]:
        data = self.cleaned_data
        return {"day": data["day"], "working": {"off": False, "working": True}.get(data["kind"]), "name": data["name"]}
