"""Decisions, the November review, the national plan and the calendar."""

from typing import Any

from django.conf import settings
from rest_framework import serializers as s

from api.fields import Input, Kwh, Number, Text
from api.forms import body_of, checked
from api.parties import Named
from api.resource import Listed, Resource, operation
from billing.changes.drafting import is_grave
from contracts.decisions import record_decision
from contracts.forms import CalendarDayForm, DecisionForm, DeclarationForm, PlanLimitForm
from contracts.models import Decision, Listing
from contracts.plants import set_plan_limit
from contracts.registration.eligibility import plan_use
from contracts.threshold import decide_listing, declare_purchases, list_customer, standings
from dppa.accounts import audiences
from dppa.accounts.models import Organisation
from dppa.language.messages import InputError, msg
from dppa.market.calendar import set_day, special_days
from dppa.settlement.parties import Technology
from dppa.settlement.periods import FIRST_YEAR, LAST_YEAR

Values = dict[str, Any]
OPERATOR = Organisation.Kind.OPERATOR  # a released name
DISTRIBUTOR = Organisation.Kind.DISTRIBUTOR  # a released name


class Year(Input):
    year = s.IntegerField(min_value=FIRST_YEAR, max_value=LAST_YEAR)


class Ruling(s.ModelSerializer):
    plant, site = Named(allow_null=True), Named(allow_null=True)
    is_annulled = s.SerializerMethodField()

    class Meta:
        model = Decision
        fields = (
            "id",
            "kind",
            "ground",
            "document",
            "plant",
            "site",
            "effective",
            "until",
            "recorded_at",
            "source",
            "is_annulled",
        )

    def get_is_annulled(self, decision: Decision) -> bool:
        return decision.annulment is not None


class Decisions(Listed):
    audience = audiences.SEE_DECISIONS
    queryset = Decision.objects.select_related("plant", "site", "source__annulment")
    serializer_class = Ruling

    @operation(audiences.RECORD_DECISIONS, body=body_of(DecisionForm, "Decision"), gives=Ruling)
    def create(self, values: Values) -> Decision:
        """`party` is a plant's or a site's code, or "market". It acts at once, with no second user."""
        arguments = checked(DecisionForm(), values).arguments
        if not settings.DPPA_API_DECIDES_AT_ONCE and is_grave(arguments["kind"], arguments["effective"]):
            raise InputError(msg("This decision takes a second user here. Propose it at changes/decision/."))
        return record_decision(by=self.user, **arguments)


class ListedCustomer(s.ModelSerializer):
    customer, distributor, average_kwh = Named(), Named(), Kwh(source="average_wh")

    class Meta:
        model = Listing
        fields = ("id", "year", "customer", "distributor", "average_kwh", "suspended", "remark")


class Standing(s.Serializer):
    customer, distributor, average_kwh = Named(), Named(), Kwh(source="average_wh")
    missing, verdict = s.IntegerField(), s.CharField()
    declared_kwh = s.IntegerField(help_text="For the 12 months. The average includes it.")


class NewListing(Year):
    customer, distributor = s.IntegerField(), s.IntegerField()


Declaration = body_of(
    DeclarationForm,
    "Declaration",
    year=s.IntegerField(min_value=FIRST_YEAR, max_value=LAST_YEAR),
    customer=s.IntegerField(),
    distributor=s.IntegerField(),
)


class Outcome(Input):
    suspend, remark = s.BooleanField(), s.CharField(max_length=100)


class Listings(Listed):
    """Customers that were found under the threshold in November."""

    audience = audiences.SEE_LISTINGS
    queryset = Listing.objects.select_related("customer", "distributor")
    serializer_class = ListedCustomer

    @operation(audiences.SEE_STANDINGS, query=Year, gives=[Standing], detail=False)
    def standings(self, asked: Values) -> Any:
        return standings(self.own, asked["year"])

    @operation(audiences.LIST_CUSTOMERS, body=NewListing, gives=ListedCustomer)
    def create(self, values: Values) -> Listing:
        return list_customer(by=self.user, **values)

    @operation(audiences.LIST_CUSTOMERS, body=Declaration, detail=False)
    def declare(self, values: Values) -> None:
        """Purchases through meters that are not in this service. It takes the place of an earlier figure."""
        declared = checked(DeclarationForm(), values).cleaned_data
        declare_purchases(values["year"], values["customer"], values["distributor"], self.user, **declared)

    @operation(audiences.DECIDE_LISTINGS, body=Outcome, gives=ListedCustomer)
    def decide(self, listing: Listing, values: Values) -> Listing:
        decide_listing(listing, self.user, **values)
        return listing


class PlanUse(s.Serializer):
    technology, registered_mw = Text(), Number()
    limit_mw, document = (
        Number(source="limit.capacity_mw", allow_null=True),
        Text(source="limit.document", allow_null=True),
    )


class NationalPlan(Resource):
    audience = audiences.SEE_PLAN
    pagination_class = None

    @operation(gives=[PlanUse])
    def list(self) -> Any:
        return [plan_use(technology) for technology in Technology]

    @operation(audiences.SET_PLAN, body=body_of(PlanLimitForm, "PlanLimit"))
    def create(self, values: Values) -> None:
        set_plan_limit(checked(PlanLimitForm(), values).instance, self.user)


class SpecialDay(s.Serializer):
    day, working, name = s.DateField(), s.BooleanField(), s.CharField()


class WorkingDays(Resource):
    audience = audiences.USE_PORTAL
    pagination_class = None

    @operation(query=Year, gives=[SpecialDay])
    def list(self, asked: Values) -> Any:
        return special_days(asked["year"])

    @operation(audiences.SET_CALENDAR, body=body_of(CalendarDayForm, "CalendarDay"))
    def create(self, values: Values) -> None:
        set_day(by=self.user, **checked(CalendarDayForm(), values).arguments)
