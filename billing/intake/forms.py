"""Forms for uploads, their reading options and rates."""

from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.intake.permissions import rated_sites, sets_all_rates, upload_kinds
from billing.models import FileMapping
from dppa.accounts.models import Organisation
from dppa.market.site_classes import CLASS_LABELS, SITE_CLASSES
from dppa.portal.forms import DayField, Form, NumberField, PeriodForm, set_choices
from dppa.portal.pages import say
from dppa.settlement.rates import LEAST_LIKELY_PRICE, RATE_LABELS, RETAIL_RATES, Rate, RateName, Source, Standing
from dppa.sheets.meters.mapped import COLUMNS
from dppa.sheets.meters.measures import UNIT_NAMES
from dppa.sheets.options import ALL_STEPS, Options
from dppa.sheets.sources import TABLE_SUFFIXES
from dppa.versions.models import Version

AUTOMATIC = ("", _("As the file shows"))


class ManyFilesInput(forms.FileInput):
    allow_multiple_selected = True


class ManyFilesField(forms.FileField):
    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        one = super().clean
        return [one(file, initial) for file in data or [None]]


class UploadForm(Form):
    kind = forms.ChoiceField(label=_("What the files hold"), widget=forms.RadioSelect)
    standing = forms.ChoiceField(
        label=_("If they are spot prices"),
        choices=[("provisional", _("Provisional")), ("official", _("Official"))],
        initial="provisional",
        widget=forms.RadioSelect,
        required=False,
    )
    sources = ManyFilesField(
        label=_("Files"),
        help_text=_("CSV, Excel or zip, as your system exports them. You can choose many at once."),
        allow_empty_file=True,
        widget=ManyFilesInput(attrs={"accept": ",".join(TABLE_SUFFIXES)}),
    )
    mapping = forms.ChoiceField(label=_("Saved mapping"), help_text=_("For meter readings."), required=False)

    def __init__(self, organisation: Organisation, *args: Any, kind: str | None = None) -> None:
        kinds = upload_kinds(organisation)
        super().__init__(*args, initial={"kind": kind if kind in kinds else kinds[0].value})
        set_choices(self, "kind", [(kind.value, kind.label) for kind in kinds])
        if Version.Kind.PRICES not in kinds:
            del self.fields["standing"]
        mappings = FileMapping.objects.visible_to(organisation).order_by("name").values_list("name", "name")
        set_choices(self, "mapping", [("", _("None")), *mappings])
        if not mappings:
            del self.fields["mapping"]


def _letters_field(label: Any) -> forms.Field:
    return forms.RegexField(
        rf"^({COLUMNS.pattern})$", label=label, max_length=2000, required=False, widget=forms.HiddenInput
    )


class OptionsForm(Form):
    """The same choices as the options of `dppa read`."""

    meter = forms.CharField(label=_("Meter"), max_length=64, required=False, widget=forms.TextInput({"list": "meters"}))
    channel = forms.CharField(label=_("Channel"), max_length=200, required=False)
    column = forms.CharField(label=_("Column"), max_length=200, required=False)
    stamps = forms.ChoiceField(
        label=_("Times mark"), choices=[AUTOMATIC, ("start", _("The start")), ("end", _("The end"))], required=False
    )
    dates = forms.ChoiceField(
        label=_("Dates"),
        choices=[AUTOMATIC, ("dmy", _("Day first")), ("mdy", _("Month first")), ("ymd", _("Year first"))],
        required=False,
    )
    decimal = forms.ChoiceField(
        label=_("Decimal mark"),
        choices=[AUTOMATIC, ("comma", _("Comma: 1.234,5")), ("point", _("Point: 1,234.5"))],
        required=False,
    )
    unit = forms.ChoiceField(label=_("Unit"), choices=[AUTOMATIC, *UNIT_NAMES.items()], required=False)
    minutes = forms.TypedChoiceField(
        label=_("Minutes per interval"), choices=[AUTOMATIC, *((n, n) for n in ALL_STEPS)], coerce=int, required=False
    )
    values = forms.ChoiceField(
        label=_("Values are"),
        choices=[AUTOMATIC, ("intervals", _("Each interval's own")), ("registers", _("A running register"))],
        required=False,
    )
    multiplier = NumberField(label=_("Multiplier"), required=False)
    zone = forms.CharField(label=_("Time zone"), max_length=40, required=False)
    # The marks of a mapping. Its own page sets them, and the others carry them along.
    sheet = forms.CharField(label=_("Sheet"), max_length=100, required=False, widget=forms.HiddenInput)
    header_row = forms.IntegerField(
        label=_("Row of headings"), min_value=0, max_value=10**7, required=False, widget=forms.HiddenInput
    )
    time_columns = _letters_field(_("Columns of the time"))
    meter_column = _letters_field(_("Column of the meters' codes"))
    value_columns = _letters_field(_("Columns of values"))
    headings = forms.CharField(
        label=_("Headings that the marked columns must have"),
        max_length=50_000,
        required=False,
        widget=forms.HiddenInput,
    )

    def __init__(
        self, kind: str, *args: Any, offered: Mapping[str, Sequence[str]] | None = None, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        for name in ("channel", "column") if offered is not None else ():
            names = dict.fromkeys(filter(None, [*(offered or {}).get(name, ()), self.initial.get(name)]))
            if names:
                self.fields[name].widget = forms.Select(choices=[AUTOMATIC, *((n, n) for n in names)])
            else:
                del self.fields[name]
        if kind != Version.Kind.READINGS:
            timed = kind in (Version.Kind.PRICES, Version.Kind.SCHEDULES)
            kept = ("dates", "decimal", *(("stamps", "minutes", "zone") if timed else ()))
            self.fields = {name: field for name, field in self.fields.items() if name in kept}

    def clean_multiplier(self) -> Any:
        multiplier = self.cleaned_data["multiplier"]
        if multiplier is not None and multiplier <= 0:
            raise forms.ValidationError(gettext("The multiplier must be above 0."))
        return multiplier

    @property
    def options(self) -> Options:
        return Options(**{name: value for name, value in self.cleaned_data.items() if value not in (None, "")})


class RateForm(PeriodForm):
    field_order = ["name", "value"]
    name = forms.ChoiceField(label=_("Rate"))
    value = NumberField(label=_("Value"), help_text=_("VND/kWh before VAT; a factor for K_PP; percent for VAT."))
    last = DayField(label=_("Last day"), help_text=_("A rate is never used past its dates."))
    site_class = forms.ChoiceField(label=_("Class of site"), required=False)
    site = forms.ChoiceField(label=_("Site"), required=False)
    document = forms.CharField(label=_("Source document"), max_length=200)
    provisional = forms.BooleanField(label=_("The value is provisional"), required=False)

    def __init__(self, organisation: Organisation, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        sites = [(site.code, f"{site.name} ({site.code})") for site in rated_sites(organisation).order_by("code")]
        set_choices(self, "name", [(name.value, say(label)) for name, label in RATE_LABELS.items()])
        set_choices(self, "site_class", [("", _("All")), *((key, say(label)) for key, label in CLASS_LABELS.items())])
        set_choices(self, "site", [("", _("All")), *sites] if sets_all_rates(organisation) else sites)
        if not sets_all_rates(organisation):
            del self.fields["site_class"]

    def clean(self) -> None:
        super().clean()
        priced = self.cleaned_data.get("name") in RETAIL_RATES.values()
        if priced and 0 < self.cleaned_data.get("value", 0) < LEAST_LIKELY_PRICE:
            self.add_error("value", gettext("Write it without a thousands separator, such as 1811 or 360.14."))

    @property
    def rate(self) -> Rate:
        data = self.cleaned_data
        return Rate(
            name=RateName(data["name"]),
            value=data["value"],
            days=self.days,
            site=data["site"] or None,
            site_class=None if data["site"] else SITE_CLASSES.get(data.get("site_class", "")),
            source=Source(data["document"], Standing.ENTERED, data["provisional"]),
        )
