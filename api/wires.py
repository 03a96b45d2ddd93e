"""Private-wire contracts, their runs and their legal limits."""

from typing import Any

from django.conf import settings
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers as s

from api.fields import Input, Number, OneMonth
from api.forms import body_of, checked
from api.jobs import JobState
from api.oversight import Year
from api.parties import Named, Period
from api.resource import Readable, Resource, operation
from billing.intake.rate_proposals import api_needs_second_user, propose_limit
from billing.jobs import start_run
from billing.models import Job
from contracts.forms import LastDayForm
from contracts.models import WireContract
from contracts.wires.amending import complete_wire, move_higher_cap
from contracts.wires.forms import CapForm, CompletionForm, LimitForm, WireForm
from contracts.wires.limits import enter_limit, limits_of, standing_limits
from contracts.wires.recording import answer_wire, end_wire, record_wire
from dppa.accounts import audiences
from dppa.accounts.models import Organisation
from dppa.settlement.periods import ONE_DAY

Values = dict[str, Any]
GENERATOR = Organisation.Kind.GENERATOR  # a released name
OPERATOR = Organisation.Kind.OPERATOR  # a released name


class WireTerms(s.ModelSerializer):
    prices = s.ListField(child=Number(), help_text="One; or normal, off-peak and peak; or none where the law sets it.")

    class Meta:
        model = WireContract
        fields = ("prices", "meter_code", "output_meter_code", "agreed_kwh", "payment_days", "higher_cap_from")


class PrivateWire(s.ModelSerializer):
    code, seller, buyer = s.CharField(), Named(), Named()
    first, last = s.DateField(source="start"), s.DateField(source="days.last", allow_null=True)
    terms, copy = s.SerializerMethodField(), s.SerializerMethodField()
    voltage_kv = Number(allow_null=True)

    class Meta:
        model = WireContract
        fields = (
            *("id", "code", "status", "sale", "seller", "buyer", "number", "signed_on", "first", "last"),
            *("name", "source", "region", "province", "certificate", "terms", "voltage_kv", "copy"),
        )

    def get_copy(self, contract: WireContract) -> int | None:
        """The signed copy's number among the attachments."""
        return contract.copy_id if contract.shows_copy_to(self.context["view"].own) else None

    @extend_schema_field(WireTerms(allow_null=True))
    def get_terms(self, contract: WireContract) -> Any:
        return WireTerms(contract).data if contract.is_party(self.context["view"].own) else None


class WireAnswer(Input):
    agree = s.BooleanField()


class Wires(Readable):
    audience = audiences.SEE_CONTRACTS
    queryset = WireContract.objects.select_related("seller", "buyer")
    serializer_class = PrivateWire

    @operation(audiences.RECORD_WIRES, body=body_of(WireForm, "NewWire", without=["copy"]), gives=PrivateWire)
    def create(self, values: Values) -> WireContract:
        """The signed copy follows, at `complete`."""
        return record_wire(self.user, **checked(WireForm(), values).terms)

    @operation(audiences.ACT_ON_CONTRACTS, body=WireAnswer, gives=PrivateWire)
    def answer(self, contract: WireContract, values: Values) -> WireContract:
        answer_wire(contract, self.user, **values)
        return contract

    @operation(audiences.ACT_ON_CONTRACTS, body=body_of(LastDayForm, "WireEnd"), gives=PrivateWire)
    def end(self, contract: WireContract, values: Values) -> WireContract:
        end_wire(contract, checked(LastDayForm(), values).cleaned_data["last"] + ONE_DAY, self.user)
        return contract

    @operation(audiences.ACT_ON_CONTRACTS, body=body_of(CompletionForm, "WireCompletion"), gives=PrivateWire)
    def complete(self, contract: WireContract, values: Values) -> WireContract:
        """Adds the signed copy, or the connection voltage."""
        complete_wire(contract, self.user, **checked(CompletionForm(), values).cleaned_data)
        return contract

    @operation(audiences.ACT_ON_CONTRACTS, body=body_of(CapForm, "WireCap"), gives=PrivateWire)
    def cap(self, contract: WireContract, values: Values) -> WireContract:
        """Sets the day from which half of a rooftop's output is paid for."""
        form = checked(CapForm(), values)
        move_higher_cap(contract, form.cap_day, self.user, document=form.cleaned_data["document"])
        return contract

    @operation(audiences.RUN_WIRES, body=OneMonth, gives=JobState, status=202, detail=False)
    def run(self, values: Values) -> Job:
        """Settles all the seller's private wires into drafts, which it then reviews and issues."""
        return start_run(values["month"], self.user, rules=settings.DPPA_RULES, rounding=settings.DPPA_ROUNDING)


class KnownLimit(s.Serializer):
    name, region, value = s.CharField(), s.CharField(), Number()
    standing, document = s.CharField(source="source.standing"), s.CharField(source="source.document")
    provisional, days = s.BooleanField(source="source.provisional"), Period()
    plant = s.CharField(allow_blank=True, help_text="Set where it is one plant's alone.")


class LimitsOfYear(Year):
    dated = s.BooleanField(default=False, help_text="Gives every value with its days, and single plants' ceilings.")


class WireLimits(Resource):
    audience = audiences.SEE_PRICES_AND_RATES
    pagination_class = None

    @operation(query=LimitsOfYear, gives=[KnownLimit])
    def list(self, asked: Values) -> Any:
        """The year's last value for each name and region."""
        return standing_limits(asked["year"]) if asked["dated"] else limits_of(asked["year"]).values()

    @operation(audiences.ENTER_WIRE_LIMITS, body=body_of(LimitForm, "WireLimit"))
    def create(self, values: Values) -> None:
        """It acts at once, unless this installation asks a second user of programs too: see `rate-proposals`."""
        limit = checked(LimitForm(), values).cleaned_data
        if api_needs_second_user():
            propose_limit(self.user, limit)
        else:
            enter_limit(self.user, **limit)
