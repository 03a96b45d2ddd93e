"""Plants, sites and a zone's customers."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers as s

from api.fields import Input, Names, Number, Text
from api.forms import body_of, checked
from api.resource import Readable, operation
from contracts.allocations import allocate, allotments_of
from contracts.forms import LastDayForm, PlantForm
from contracts.models import Plant, Site, ZoneSupply
from contracts.plants import save_plant
from contracts.tenure import as_last_held
from contracts.views.pictures import share_picture
from contracts.zone_forms import AllocationForm, AuthorisationForm, RequestForm, TenantForm
from contracts.zones import add_tenant, answer_authorisation, ask_authorisation, ask_retailer, end_supply
from dppa.accounts import audiences
from dppa.settlement.periods import ONE_DAY

Values = dict[str, Any]


class Period(s.Serializer):
    first, last = s.DateField(source="start", allow_null=True), s.DateField(allow_null=True)


class Named(s.Serializer):
    id, code, name = s.IntegerField(), s.CharField(), s.CharField()


class _AsLastHeld(s.ModelSerializer):
    def to_representation(self, party: Any) -> Values:
        return super().to_representation(as_last_held(party, self.context["view"].own))


class PlantFacts(_AsLastHeld):
    capacity_mw, owner, meters = Number(), Named(), Names()
    days = Period(source="spot_contract.days", allow_null=True)

    class Meta:
        model = Plant
        fields = ("id", "code", "name", "owner", "address", "technology", "capacity_mw", "in_market", "meters", "days")


class SharePart(s.Serializer):
    contract = Text(allow_null=True, help_text="Null for everyone else's shares, as one.")
    percent = Number()


class ShareStretch(s.Serializer):
    days, parts, free = Period(), SharePart(many=True), Number()


PlantBody = body_of(PlantForm, "Plant")


class Plants(Readable):
    audience = audiences.SEE_PLANTS
    queryset = Plant.objects.select_related("owner", "spot_contract").prefetch_related("meters")
    serializer_class = PlantFacts
    filterset_fields = ("code",)

    @operation(audiences.EDIT_PLANTS, body=PlantBody, gives=PlantFacts)
    def create(self, values: Values) -> Plant:
        return self._save(Plant(), values)

    @operation(audiences.EDIT_PLANTS, body=PlantBody, gives=PlantFacts)
    def update(self, plant: Plant, values: Values) -> Plant:
        return self._save(plant, values)

    @operation(gives=[ShareStretch])
    def shares(self, plant: Plant) -> Any:
        return share_picture(plant, self.own)

    @operation(audiences.SEE_OFFERED_PLANTS, gives=[Named], detail=False)
    def offered(self) -> Any:
        """The plants that an application can name."""
        return Plant.objects.order_by("pk")

    def _save(self, plant: Plant, values: Values) -> Plant:
        save_plant(checked(PlantForm(instance=plant), values).instance, self.user)
        return plant


class SiteFacts(_AsLastHeld):
    voltage_kv, owner, meters = Number(), Named(), Names()
    distributor, days = Named(source="agreement.distributor"), Period(source="agreement.days")

    class Meta:
        model = Site
        fields = ("id", "code", "name", "owner", "distributor", "address", "purpose", "voltage_kv", "meters", "days")


class Sites(Readable):
    audience = audiences.SEE_SITES
    queryset = Site.objects.live().select_related("owner", "agreement__distributor").prefetch_related("meters")
    serializer_class = SiteFacts
    filterset_fields = ("code",)


class TenantsShare(s.Serializer):
    percent, days = Number(), Period()


class Supply(s.ModelSerializer):
    retailer, customer, fee, days = Named(), Named(), Number(), Period()
    voltage_kv, retailer_kv, retailer_mva = (Number(allow_null=True) for _ in range(3))
    allocations = s.SerializerMethodField()

    class Meta:
        model = ZoneSupply
        fields = (
            *("id", "retailer", "customer", "meter_code", "fee", "days", "status", "wire", "is_tenant", "allocations"),
            *("fee_is_gap", "purpose", "voltage_kv", "retailer_kv", "retailer_mva"),
        )

    @extend_schema_field(TenantsShare(many=True))
    def get_allocations(self, supply: ZoneSupply) -> Any:
        return TenantsShare(allotments_of(supply), many=True).data


class Consent(Input):
    agree = s.BooleanField()


class ZoneSupplies(Readable):
    audience = audiences.SEE_ZONES
    queryset = ZoneSupply.objects.select_related("retailer", "customer").prefetch_related("allocations")
    serializer_class = Supply

    @operation(
        audiences.ASK_AUTHORISATIONS, body=body_of(AuthorisationForm, "Authorisation", optional=["site"]), gives=Supply
    )
    def create(self, values: Values) -> ZoneSupply:
        return ask_authorisation(self.user, **checked(AuthorisationForm(self.own), values).cleaned_data)

    @operation(audiences.ASK_AUTHORISATIONS, body=body_of(TenantForm, "Tenant"), gives=Supply, status=201, detail=False)
    def tenant(self, values: Values) -> ZoneSupply:
        """For a retailer that buys in its own right."""
        return add_tenant(self.user, **checked(TenantForm(self.own), values).cleaned_data)

    @operation(
        audiences.ASK_ZONE_RETAILERS, body=body_of(RequestForm, "ZoneAsk"), gives=Supply, status=201, detail=False
    )
    def ask(self, values: Values) -> ZoneSupply:
        """A customer asks its retailer to agree the fee on a wire, or to buy for it."""
        return ask_retailer(self.user, **checked(RequestForm(self.own), values).cleaned_data)

    @operation(audiences.ASK_AUTHORISATIONS, body=body_of(AllocationForm, "TenantAllocation"), gives=Supply)
    def allocate(self, supply: ZoneSupply, values: Values) -> ZoneSupply:
        form = checked(AllocationForm(), values)
        allocate(supply, form.cleaned_data["percent"], form.days, self.user, document=form.cleaned_data["document"])
        return self.get_object()

    @operation(audiences.ACT_ON_ZONE_SUPPLIES, body=Consent, gives=Supply)
    def answer(self, supply: ZoneSupply, values: Values) -> ZoneSupply:
        answer_authorisation(supply, self.user, **values)
        return supply

    @operation(audiences.ACT_ON_ZONE_SUPPLIES, body=body_of(LastDayForm, "LastDay"), gives=Supply)
    def end(self, supply: ZoneSupply, values: Values) -> ZoneSupply:
        end_supply(supply, checked(LastDayForm(), values).cleaned_data["last"] + ONE_DAY, self.user)
        return self.get_object()
