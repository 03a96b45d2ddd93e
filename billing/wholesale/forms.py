from collections.abc import Sequence
from functools import cache

from django import forms
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from billing.wholesale.calculations import CALCULATIONS
from dppa.portal.forms import FileForm
from dppa.portal.pages import source_file
from dppa.sheets.limits import CALCULATION_LIMITS
from dppa.sheets.options import Report
from dppa.sheets.small_tables import Folder, Layout
from dppa.sheets.sources import SourceFile

TABLE_LABELS = {
    "bids": _("Bids"),
    "system": _("System data"),
    "units": _("Generating units"),
    "thermal": _("Thermal units"),
    "hydro": _("Hydro units"),
    "offers": _("Bids as received"),
    "defaults": _("Monthly default bids"),
    "candidates": _("Candidate plants"),
    "simulation": _("Simulated output"),
    "forecast": _("Forecast load and prices"),
    "plants": _("Plants"),
    "plan": _("Yearly plan"),
    "moves": _("Moved maintenance"),
    "totals": _("Monthly totals"),
    "profile": _("Profile"),
    "fleet": _("Units to settle"),
    "metering": _("Metered energy"),
    "contracts": _("Contracts"),
    "orders": _("Dispatch orders"),
    "outages": _("Outages"),
    "buyers": _("Buyers' energy"),
    "allocation": _("Quantities allocated to buyers"),
}


class TablesForm(FileForm):
    layouts: Sequence[Layout] = ()

    @property
    def tables(self) -> dict[str, SourceFile]:
        return {table.name: source_file(file) for table in self.layouts if (file := self.cleaned_data[table.name])}

    def folder(self) -> Folder:
        return Folder(self.tables, self.options, Report(), CALCULATION_LIMITS)


@cache
def form_of(calculation: str) -> type[TablesForm]:
    layouts = CALCULATIONS[calculation].tables
    fields = {layout.name: _file_field(layout) for layout in layouts}
    return type("Tables", (TablesForm,), {**fields, "layouts": layouts, "field_order": [*fields]})


def _file_field(layout: Layout) -> forms.FileField:
    required, optional = (", ".join(columns.split()) for columns in (layout.required, layout.optional))
    columns = format_lazy(_("{required}; perhaps {optional}"), required=required, optional=optional)
    label = TABLE_LABELS[layout.name]
    return forms.FileField(
        label=format_lazy("{} ({})", label, layout.name),
        help_text=columns if optional else required,
        required=not layout.may_be_absent,
    )


BidsForm = form_of("market-prices")
