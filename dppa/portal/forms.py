"""Form fields that read what Vietnamese and English users type."""

from decimal import Decimal
from typing import Any, cast

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dppa.language.formats import format_number
from dppa.portal.language import get_language
from dppa.settlement.periods import FIRST_YEAR, LAST_YEAR
from dppa.sheets.numbers import parse_number


class Form(forms.Form):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.label_suffix = ""


class NumberField(forms.CharField):
    """Takes either decimal mark, but refuses "1.811" from a Vietnamese user, who may mean either."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(widget=forms.TextInput(attrs={"inputmode": "decimal"}), **kwargs)

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, Decimal):
            return value
        return format_number(value, get_language()).replace("." if get_language() == "vi" else ",", "")

    def clean(self, value: Any) -> Decimal | None:
        text = super().clean(value)
        if not text:
            return None
        own, other = ("comma", "point") if get_language() == "vi" else ("point", "comma")
        readings = [number for mark in (own, other) if (number := parse_number(text, mark)) is not None]
        if not readings:
            raise forms.ValidationError(gettext("Enter a number, such as 360.14."))
        if len(set(readings)) > 1 and abs(readings[0]) > abs(readings[1]):
            raise forms.ValidationError(gettext("Write it without a thousands separator, such as 1811 or 1.025."))
        return readings[0]


class DayField(forms.DateField):
    """Typed, not picked: a browser's date picker follows the computer's language, often month first."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(widget=forms.DateInput(attrs={"placeholder": _("yyyy-mm-dd")}), **kwargs)

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and not FIRST_YEAR <= value.year <= LAST_YEAR:
            raise forms.ValidationError(gettext("Enter a year from 2000 to 2099."))


def set_choices(form: forms.Form, name: str, choices: list[tuple[Any, Any]]) -> None:
    cast(forms.ChoiceField, form.fields[name]).choices = choices
