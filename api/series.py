"""Readings, prices and rates as JSON. What comes in goes through the same reader and checks as a file."""

import csv
import io
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import Any

from rest_framework import serializers as s

from api.fields import HalfHour, Input, Kwh, Number, OneMonth, Texts
from api.forms import body_of, checked
from api.parties import Period
from api.resource import Readable, Resource, operation
from api.uploads import Counts
from billing.intake.files import read_file
from billing.intake.forms import RateForm
from billing.intake.idle import set_aside
from billing.intake.importing import import_files
from billing.intake.permissions import refuse_kind
from billing.intake.rate_entry import enter_rate, propose_rate
from billing.intake.rate_proposals import api_needs_second_user, needs_second_user
from billing.intake.rate_rows import rate_rows
from dppa.accounts import audiences
from dppa.accounts.models import User
from dppa.market.prices import stored_prices
from dppa.metering.custody import Custody
from dppa.metering.models import Meter, ReadingBlock
from dppa.metering.readings import stored_readings
from dppa.settlement.exact import unscaled
from dppa.settlement.periods import INTERVAL
from dppa.settlement.prices import CHANNEL_PLACES, PRICE_CHANNELS
from dppa.settlement.series import Quality, Series
from dppa.sheets.limits import UPLOAD_LIMITS
from dppa.sheets.options import Options
from dppa.sheets.sources import SourceFile
from dppa.versions.ledger import latest_version
from dppa.versions.models import Version, moments_of

Values = dict[str, Any]
MOST_HALF_HOURS = 366 * 48


class Stored(s.Serializer):
    version = s.IntegerField(allow_null=True, help_text="The import's number. Null where nothing changed.")
    change, warnings = Counts(), Texts()


def _numbers(**options: Any) -> s.ListField:
    return s.ListField(child=Number(allow_null=True), max_length=MOST_HALF_HOURS, **options)


def _store(
    kind: str, rows: Iterable[Sequence[object]], by: User, options: Options, *, provisional: bool = False
) -> Values:
    """The table is kept as the import's original."""
    refuse_kind(kind, by.organisation)
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    read = read_file(
        kind, SourceFile(f"{kind}.csv", text.getvalue().encode()), options, by.organisation, UPLOAD_LIMITS, habits=False
    )
    read.options = Options()  # so that these are not remembered for the meter's real files
    version, plan = import_files(kind, [read], by, provisional=provisional)
    return {
        "version": version and version.number,
        "change": plan.change,
        "warnings": [*read.report.warnings, *plan.warnings],
    }


class MeterSeries(Input):
    meter, start = s.CharField(max_length=64), HalfHour()
    kwh = _numbers(min_length=1, help_text="One for each half-hour from `start`. Null is a missing one.")
    kvarh = _numbers(required=False)


class NewReadings(Input):
    series = MeterSeries(many=True, allow_empty=False)


class Readings(Resource):
    audience = audiences.SUPPLY_READINGS

    @operation(audiences.SUPPLY_READINGS, body=NewReadings, gives=Stored)
    def create(self, values: Values) -> Values:
        reactive = any("kvarh" in one for one in values["series"])
        rows = [
            (one["meter"], f"{one['start'] + INTERVAL * n:%Y-%m-%d %H:%M}", *pair[: 1 + reactive])
            for one in values["series"]
            for n, pair in enumerate(zip_longest(one["kwh"], one.get("kvarh", ())))
        ]
        options = Options(decimal="point", stamps="start", minutes=30, values="intervals")
        return _store(
            Version.Kind.READINGS, [("meter", "start", "kwh", "kvarh")[: 3 + reactive], *rows], self.user, options
        )


class MeterFacts(s.ModelSerializer):
    class Meta:
        model = Meter
        fields = ("id", "code", "measures_output", "backup")


class Reading(s.Serializer):
    start, kwh, kvarh, estimated = HalfHour(), Kwh(allow_null=True), Kwh(allow_null=True), s.BooleanField()


class Use(s.Serializer):
    kind = s.CharField()
    party = s.CharField()
    start = s.DateTimeField(allow_null=True)
    end = s.DateTimeField(allow_null=True)
    main = s.CharField(help_text="The meter that it is the backup of, if any.")
    multiplier = Number(allow_null=True)


class SettingAside(OneMonth):
    reason = s.CharField(max_length=500)


class Meters(Readable):
    audience = audiences.SEE_METERS
    queryset = Meter.objects.all()
    serializer_class = MeterFacts
    filterset_fields = ("code",)

    @operation(gives=[Use])
    def uses(self, meter: Meter) -> list[Values]:
        """Its entries in the register that are yours."""
        custody = Custody(self.own, [meter.code])
        return [{**vars(use), **moments_of(use.span)} for use in custody.uses[meter.code] if custody.reads(use)]

    @operation(audiences.SUPPLY_READINGS, body=SettingAside)
    def set_aside(self, meter: Meter, values: Values) -> None:
        """Says that what it shows in that month, while it has no use, is no party's energy."""
        set_aside(meter, values["month"], self.user, reason=values["reason"])

    @operation(query=OneMonth, gives=[Reading])
    def readings(self, meter: Meter, asked: Values) -> list[Values]:
        """Null on the days on which the meter was another's."""
        month, version = asked["month"], latest_version()
        own = Custody(self.own, [meter.code]).readable(meter.code, month)
        active, reactive = (
            stored_readings([meter], month, version, channel).get(meter.code, Series.empty(month)).only(own)
            for channel in (ReadingBlock.ACTIVE, ReadingBlock.REACTIVE)
        )
        return [
            {"start": month.start_of(n), "kwh": active.at(n), "kvarh": reactive.at(n), "estimated": estimated}
            for n, estimated in enumerate(active.flagged(Quality.ESTIMATED).tolist())
        ]


NewPrices = type(
    "Prices",
    (Input,),
    {
        "start": HalfHour(),
        "provisional": s.BooleanField(),
        **{name: _numbers(required=False) for name in PRICE_CHANNELS},
    },
)
Price = type(
    "Price",
    (s.Serializer,),
    {
        "start": HalfHour(),
        **{name: Number(allow_null=True) for name in PRICE_CHANNELS},
        "provisional": s.BooleanField(),
    },
)


class Prices(Resource):
    audience = audiences.SEE_PRICES_AND_RATES
    pagination_class = None

    @operation(query=OneMonth, gives=[Price])
    def list(self, asked: Values) -> Any:
        month = asked["month"]
        prices = stored_prices(month, latest_version())
        return [
            {"start": month.start_of(n), "provisional": provisional}
            | {
                name: unscaled(value, CHANNEL_PLACES[name])
                for name, series in prices.channels.items()
                if (value := series.at(n)) is not None
            }
            for n, provisional in enumerate(prices.provisional.tolist())
        ]

    @operation(audiences.ENTER_PRICES, body=NewPrices, gives=Stored)
    def create(self, values: Values) -> Values:
        """Each list has a value for each half-hour from `start`. Those that follow from the others may be left out."""
        given = [name for name in PRICE_CHANNELS if name in values]
        by_half_hour = enumerate(zip_longest(*(values[name] for name in given)))
        rows = [(f"{values['start'] + INTERVAL * n:%Y-%m-%d %H:%M}", *row) for n, row in by_half_hour]
        options = Options(decimal="point", stamps="start", minutes=30)
        return _store(
            Version.Kind.PRICES, [("start", *given), *rows], self.user, options, provisional=values["provisional"]
        )


class DatedRate(s.Serializer):
    name, value, days = s.CharField(source="rate.name"), Number(source="rate.value"), Period(source="rate.days")
    site = s.CharField(source="rate.site", allow_null=True)
    site_class = s.CharField(source="rate.site_class.key", allow_null=True)
    document, standing = s.CharField(source="rate.source.document"), s.CharField(source="rate.source.standing")
    provisional, overridden = s.BooleanField(source="rate.source.provisional"), s.BooleanField()


class Entered(s.Serializer):
    version = s.IntegerField(
        allow_null=True, help_text="Null where it is in force already, or waits for a second user."
    )


class Rates(Resource):
    audience = audiences.SEE_PRICES_AND_RATES
    pagination_class = None

    @operation(query=OneMonth, gives=[DatedRate])
    def list(self, asked: Values) -> Any:
        return rate_rows(self.own, asked["month"], latest_version())

    @operation(audiences.ENTER_RATES, body=body_of(RateForm, "Rate"), gives=Entered)
    def create(self, values: Values) -> Values:
        """It acts at once, unless this installation asks a second user of programs too: see `rate-proposals`."""
        rate = checked(RateForm(self.own), values).rate
        if api_needs_second_user() and needs_second_user([rate]):
            propose_rate(rate, self.user)
            return {"version": None}
        version = enter_rate(rate, self.user)
        return {"version": version and version.number}
