"""What differs between a plant and a site, for code that treats them alike."""

from typing import assert_never

from contracts.models import DistributorAgreement, Plant, Site, SpotContract
from dppa.settlement.parties import PartyKind

Party = Plant | Site
Supply = SpotContract | DistributorAgreement


def plant_and_site(party: Party | None) -> tuple[Plant | None, Site | None]:
    """As the two columns in which rows about a party store it. No party means the whole market."""
    match party:
        case Plant():
            return party, None
        case Site():
            return None, party
        case None:
            return None, None
        case _:
            assert_never(party)


def supply_of(party: Party) -> Supply | None:
    """The contract whose days it takes part for. None until it has gone live."""
    match party:
        case Plant():
            return getattr(party, "spot_contract", None)
        case Site():
            return getattr(party, "agreement", None)
        case _:
            assert_never(party)


def kind_of(party: Party) -> PartyKind:
    match party:
        case Plant():
            return PartyKind.PLANT
        case Site():
            return PartyKind.SITE
        case _:
            assert_never(party)
