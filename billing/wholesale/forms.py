from django import forms
from django.utils.translation import gettext_lazy as _

from dppa.portal.forms import FileForm
from dppa.portal.pages import source_file
from dppa.sheets.sources import SourceFile
from dppa.sheets.wholesale import TABLES


class BidsForm(FileForm):
    field_order = [*TABLES]
    bids = forms.FileField(label=_("Bids"), help_text="unit, start, mw, price")
    system = forms.FileField(
        label=_("System data"), help_text="start, load_mw, fixed_mw, cap, can, generated_kwh, received_kwh"
    )
    units = forms.FileField(
        label=_("Generating units"),
        help_text=_("Optional. It adds the checks that need a unit's data."),
        required=False,
    )

    @property
    def tables(self) -> dict[str, SourceFile]:
        return {name: source_file(file) for name in TABLES if (file := self.cleaned_data[name])}
