"""From the engine's results to drafts: what each is about, who issues it, and to whom."""

from collections.abc import Iterable
from typing import assert_never

import msgspec
from django.db.models import Q

from billing.models import Draft, Part
from contracts.models import Plant, Site, ZoneSupply
from contracts.wires.limits import wires_named
from contracts.zone_terms import zone_code
from dppa.accounts.models import Organisation
from dppa.accounts.organisations import the_operator
from dppa.settlement.history import Sides
from dppa.settlement.inputs import Terms
from dppa.settlement.parties import Owner
from dppa.settlement.results import Entry, Hold, Kind


def drafts_of(part: Part, entries: Iterable[Entry]) -> list[Draft]:
    """Unsaved, and not current until their run finishes."""
    directory = _Directory(part.pinned_terms)
    drafts = []
    for kind, party, outcome in entries:
        draft = Draft(
            run_id=part.run_id,
            part_id=part.pk,
            month=part.run.month,
            kind=kind,
            party=party,
            start=outcome.days.start,
            end=outcome.days.end,
            is_current=False,
        )
        directory.address(draft, kind, outcome.sides)
        if isinstance(outcome, Hold):
            draft.holds = msgspec.to_builtins(outcome.reasons)
        else:
            draft.total = outcome.total
            draft.figures = msgspec.to_builtins(outcome)
        drafts.append(draft)
    return drafts


class _Directory:
    """A part's stored parties, by code. Only their keys are read, since a national run has thousands."""

    def __init__(self, terms: Terms) -> None:
        plants = Plant.objects.filter(code__in={plant.code for plant in terms.plants})
        sites = Site.objects.filter(code__in={site.code for site in terms.sites})
        distributors = Organisation.objects.filter(kind=Organisation.Kind.DISTRIBUTOR)
        self._operator = the_operator().pk
        self._distributors = dict(distributors.values_list("code", "pk"))
        self._plants = {row["code"]: row for row in plants.values("code", "pk", "owner")}
        self._sites = {row["code"]: row for row in sites.values("code", "pk", "owner")}
        self._contracts = {contract.code: contract for contract in terms.contracts}
        wires = wires_named([wire.code for wire in terms.wires])
        supplies = ZoneSupply.objects.filter(Q(site__in=sites) | Q(wire__in=wires))
        self._supplies = {zone_code(supply): supply for supply in supplies}
        self._wires = {wire.code: wire for wire in wires}

    def address(self, draft: Draft, kind: Kind, sides: Sides) -> None:
        match kind:
            case Kind.BILL:
                site = self._sites[draft.party]
                draft.site_id = site["pk"]
                draft.issuer_id = self._distributors[sides.distributor]
                draft.recipient_id = _key_of(sides.owner, site["owner"])
            case Kind.SPOT:
                plant = self._plants[draft.party]
                draft.plant_id = plant["pk"]
                draft.issuer_id = self._operator
                draft.recipient_id = _key_of(sides.owner, plant["owner"])
            case Kind.FORWARD:
                contract = self._contracts[draft.party]
                plant = self._plants[contract.plant]
                site = self._sites[contract.site]
                draft.plant_id = plant["pk"]
                draft.site_id = site["pk"]
                draft.issuer_id = _key_of(sides.seller, plant["owner"])
                draft.recipient_id = _key_of(sides.owner, site["owner"])
            case Kind.ZONE:
                supply = self._supplies[draft.party]
                draft.site_id = supply.site_id
                if not supply.site_id:
                    draft.wire_id = supply.wire_id
                if supply.is_direct:  # The site is the customer's.
                    draft.issuer_id = supply.retailer_id
                    draft.recipient_id = _key_of(sides.owner, supply.customer_id)
                else:
                    draft.issuer_id = _key_of(sides.owner, supply.retailer_id)
                    draft.recipient_id = supply.customer_id
            case Kind.WIRE | Kind.SURPLUS:
                wire = self._wires[draft.party]
                draft.wire_id = wire.pk
                draft.issuer_id = wire.seller_id
                draft.recipient_id = wire.buyer_id
            case _:
                assert_never(kind)


def _key_of(owner: Owner, otherwise: int) -> int:
    """A run that an earlier release planned names no owners."""
    return int(owner.key) if owner.key else otherwise
