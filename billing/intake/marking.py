"""The form on which a user marks a table: its row of headings, and what each column holds."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.intake.forms import OptionsForm
from dppa.sheets.grid import Grid, as_text
from dppa.sheets.meters.mapped import positions_in, suggested_marks
from dppa.sheets.options import Options, chosen
from dppa.sheets.table import MOST_TITLE_ROWS
from dppa.sheets.time_columns import first_timed_row
from dppa.sheets.unreadable import letters_of
from dppa.versions.models import Version

_ROLES = {"time_columns": _("Time"), "meter_column": _("Meter's code"), "value_columns": _("Values")}
_VALUE_ROWS_SHOWN = 8
_LONGEST_CELL = 40


@dataclass(frozen=True)
class ShownRow:
    number: int
    cells: Sequence[str]


class MarkingForm(OptionsForm):
    name = forms.CharField(
        label=_("Keep it under this name"), help_text=_("To choose for the next file."), max_length=100, required=False
    )

    def __init__(self, grid: Grid, current: Options, data: Any = None) -> None:
        marks = current if current.is_mapped else suggested_marks(grid, current)
        initial = {**chosen(marks), "multiplier": marks.multiplier}
        for role in _ROLES:
            initial |= {f"column_{position}": role for position in positions_in(getattr(marks, role))}
        super().__init__(Version.Kind.READINGS, data, initial=initial)
        self._grid = grid
        for name in ("column", "sheet", "headings", *_ROLES):
            del self.fields[name]
        for position in range(len(grid.columns)):
            field = forms.ChoiceField(choices=[("", _("Not read")), *_ROLES.items()], required=False)
            field.widget.attrs["aria-label"] = gettext("Column {letters}").format(letters=letters_of(position))
            self.fields[f"column_{position}"] = field

    @property
    def columns(self) -> list[tuple[str, forms.BoundField]]:
        return [(letters_of(position), self[f"column_{position}"]) for position in range(len(self._grid.columns))]

    @property
    def rows(self) -> list[ShownRow]:
        """Its titles and headings, and a few rows of values."""
        grid = self._grid
        count = min(len(grid), (first_timed_row(grid) or MOST_TITLE_ROWS // 2) + _VALUE_ROWS_SHOWN)
        return [
            ShownRow(int(grid.rows[index]), [as_text(cell)[:_LONGEST_CELL] for cell in grid.row(index)])
            for index in range(count)
        ]

    @property
    def header_row_marked(self) -> int:
        given = str(self["header_row"].value())
        return int(given) if given.isdecimal() and len(given) < 9 else 0

    @property
    def about_values(self) -> list[forms.BoundField]:
        return [self[name] for name in ("unit", "meter", "values", "stamps")]

    @property
    def further(self) -> list[forms.BoundField]:
        return [self[name] for name in ("dates", "decimal", "minutes", "zone", "multiplier", "channel")]

    @property
    def naming(self) -> list[forms.BoundField]:
        return [self["name"]]

    @property
    def options(self) -> Options:
        data = self.cleaned_data
        said: dict[str, Any] = {field.name: data[field.name] or None for field in (*self.about_values, *self.further)}
        for role in _ROLES:
            letters = [letters for letters, field in self.columns if data[field.name] == role]
            said[role] = ",".join(letters) or None
        return Options(**said, header_row=data["header_row"] or 0)
