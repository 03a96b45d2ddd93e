"""The operator's bids with the prices that follow from them, and the market's calculations for anyone."""

from base64 import b64encode
from typing import Any

from django.http import Http404
from rest_framework import serializers as s

from api.fields import HalfHour, Input, Number, Texts
from api.forms import body_of, checked
from api.resource import Readable, Resource, operation
from api.yearly import PublishedRates
from billing.models import BidSet
from billing.wholesale.bid_sets import Priced, add_bid_set, publish_prices
from billing.wholesale.calculations import CALCULATIONS, Calculation
from billing.wholesale.forms import BidsForm, form_of
from dppa.accounts import audiences
from dppa.portal.language import get_language
from dppa.sheets.writing import plain_cell

Values = dict[str, Any]


class UploadedBids(s.ModelSerializer):
    class Meta:
        model = BidSet
        fields = ("id", "first", "last", "minutes", "created_at")


class ComputedPrices(s.Serializer):
    smp, can, k, fmp, cfmp = (Number() for _ in range(5))


class PricedInterval(s.Serializer):
    start, prices = HalfHour(source="interval.start"), ComputedPrices(source="interval.prices", allow_null=True)
    published_fmp, published_cfmp, differs = Number(allow_null=True), Number(allow_null=True), s.BooleanField()
    marginal_units, flags = s.ListField(child=s.CharField()), Texts()


class MeritBand(s.Serializer):
    unit, is_marginal = s.CharField(), s.BooleanField()
    price, mw, cumulative_mw, scheduled_mw, scheduled_kwh = (Number() for _ in range(5))


class OneInterval(Input):
    start = HalfHour()


class PricePublication(Input):
    provisional = s.BooleanField(default=False)


class BidSets(Readable):
    audience = audiences.SEE_BIDS
    queryset = BidSet.objects.all()
    serializer_class = UploadedBids

    @operation(audiences.HANDLE_BIDS, body=body_of(BidsForm, "Bids"), gives=UploadedBids)
    def create(self, values: Values) -> BidSet:
        form = checked(BidsForm(), values)
        return add_bid_set(form.tables, form.options, self.user)

    @operation(gives=[PricedInterval])
    def prices(self, stored: BidSet) -> Any:
        return Priced.of(stored).compared

    @operation(query=OneInterval, gives=[MeritBand])
    def merit_order(self, stored: BidSet, asked: Values) -> Any:
        priced = Priced.of(stored)
        starts = [interval.start for interval in priced.intervals]
        if asked["start"] not in starts:
            raise Http404
        return priced.merit_order(starts.index(asked["start"]))

    @operation(audiences.HANDLE_BIDS, body=PricePublication, gives=PublishedRates)
    def publish(self, stored: BidSet, values: Values) -> Values:
        version = publish_prices(stored, self.user, **values)
        return {"version": version.number if version else None}


class Calculated(s.Serializer):
    columns = s.ListField(child=s.CharField())
    rows = s.ListField(child=s.ListField(child=s.CharField(allow_null=True)))
    notes, warnings = Texts(), Texts()
    file_name, file = s.CharField(), s.CharField(help_text="The result for Excel, in Base64.")


def _calculating(calculation: Calculation) -> Any:
    form = form_of(calculation.name)

    def work(view: Resource, values: Values) -> Values:
        folder = checked(form(), values).folder()
        result = calculation.run(folder)
        name, content = result.as_file(calculation.name, get_language())
        return {
            "columns": result.headings,
            "rows": [[plain_cell(cell) or None for cell in row] for row in result.rows],
            "notes": folder.report.notes,
            "warnings": folder.report.warnings,
            "file_name": name,
            "file": b64encode(content).decode(),
        }

    work.__name__, work.__doc__ = calculation.name.replace("-", "_"), f"{calculation.purpose}. Nothing is stored."
    body = body_of(form, f"{calculation.name.title().replace('-', '')}Tables")
    return operation(body=body, gives=Calculated, detail=False)(work)


_OPERATIONS = {one.__name__: one for one in map(_calculating, CALCULATIONS.values())}
Calculations = type("Calculations", (Resource,), {"audience": audiences.CALCULATE_MARKET, **_OPERATIONS})
