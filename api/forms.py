"""A portal form as the body of a request, so that its rules are written once."""

from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import Any, TypeVar

from django import forms
from django.utils import translation
from rest_framework import serializers

from api.fields import Input, Number
from contracts.deeds.forms import CodesField, StepsField
from dppa.portal.forms import NumberField

F = TypeVar("F", bound=forms.BaseForm)


class PriceStep(serializers.RegexField):
    """A day and a price, as "2026-01-01 1250.5"."""

    def __init__(self) -> None:
        super().__init__(r"^[0-9]{4}-[0-9]{2}-[0-9]{2} [0-9]{1,6}(\.[0-9]{1,8})?$")

    def run_validation(self, data: Any = None) -> Any:
        day, price = super().run_validation(data).split()
        return serializers.DateField().to_internal_value(day), Decimal(price)


def body_of(
    form: type[forms.BaseForm],
    name: str,
    /,
    *,
    optional: Collection[str] = (),
    without: Collection[str] = (),
    **further: serializers.Field,
) -> type[Input]:
    """It checks types alone. The form checks everything else."""
    wanted = {key: field for key, field in form.base_fields.items() if key not in without}  # type: ignore[attr-defined]
    fields = {key: _field(field, field.required and key not in optional) for key, field in wanted.items()}
    return type(name, (Input,), fields | further)


def checked(form: F, values: Mapping[str, Any]) -> F:
    """Binds the form to values that `body_of` has typed."""
    form.data = {key: _as_typed(form.fields.get(key), value) for key, value in values.items()}
    form.files, form.is_bound = form.data, True  # type: ignore[assignment]
    if not form.is_valid():
        raise serializers.ValidationError({field: list(map(str, errors)) for field, errors in form.errors.items()})
    return form


def _as_typed(field: forms.Field | None, value: Any) -> Any:
    return field.prepare_value(value) if isinstance(field, CodesField | StepsField) else value


def _field(field: forms.Field, required: bool) -> serializers.Field:
    with translation.override("en"):
        about: dict[str, Any] = {
            "required": required,
            "help_text": ". ".join(filter(None, map(str, (field.label, field.help_text)))),
        }
        choices = (
            [str(key) for key, _ in getattr(field, "choices", ()) if key != ""]
            if not isinstance(field, forms.ModelChoiceField)
            else []
        )
    if isinstance(field, forms.FileField):
        return serializers.FileField(**about)
    if isinstance(field, forms.BooleanField):
        return serializers.BooleanField(**about)
    if isinstance(field, CodesField | StepsField):
        return serializers.ListField(
            child=PriceStep() if isinstance(field, StepsField) else serializers.CharField(), **about
        )
    about["allow_null"] = not required
    if isinstance(field, NumberField):
        return Number(**about)
    if isinstance(field, forms.IntegerField | forms.ModelChoiceField):
        return serializers.IntegerField(**about)
    if isinstance(field, forms.DateField):
        return serializers.DateField(**about)
    if isinstance(field, forms.TimeField):
        return serializers.TimeField(**about)
    if choices:
        return serializers.ChoiceField(choices, **about)
    return serializers.CharField(allow_blank=not required, **about)
