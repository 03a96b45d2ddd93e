"""A bill's or a statement's figures, under the names that the commands print."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers as s

from api.fields import Dong, Kwh, Number, Text
from billing.analysis.checking import is_energy, items_of
from billing.documents.amounts import amounts_of
from billing.statements import cautions, rows_of
from dppa.settlement.results import Figures


class Row(s.Serializer):
    symbol, name = s.CharField(), Text(source="label")
    kwh, rate, amount = Kwh(source="energy_wh", allow_null=True), Number(allow_null=True), Dong(allow_null=True)


class Amounts(s.DictField):
    child = Dong()


class Statement(s.Serializer):
    first, last = s.DateField(source="days.start"), s.DateField(source="days.last")
    kwh, amounts, total = s.SerializerMethodField(), s.SerializerMethodField(), Dong()
    rows, cautions = s.SerializerMethodField(), s.SerializerMethodField()

    @extend_schema_field(s.DictField(child=Kwh()))
    def get_kwh(self, figures: Figures) -> dict[str, str]:
        items = items_of(figures)
        return {name.removesuffix("_kwh"): Kwh().to_representation(wh) for name, wh in items.items() if is_energy(name)}

    @extend_schema_field(Amounts())
    def get_amounts(self, figures: Figures) -> dict[str, int]:
        return amounts_of(figures)

    @extend_schema_field(Row(many=True))
    def get_rows(self, figures: Figures) -> Any:
        return Row(rows_of(figures), many=True).data

    def get_cautions(self, figures: Figures) -> list[str]:
        return [Text().to_representation(caution) for caution in cautions(figures)]
