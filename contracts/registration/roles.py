"""The parties to an application."""

from enum import StrEnum

from contracts.models import Application
from dppa.accounts.models import Organisation
from dppa.accounts.organisations import the_evn, the_operator


class Role(StrEnum):
    APPLICANT = "applicant"
    GENERATOR = "generator"
    OPERATOR = "operator"
    DISTRIBUTOR = "distributor"
    EVN = "evn"
    ZONE = "zone"  # a zone retailer that steps aside


def parties(application: Application) -> dict[Role, Organisation]:
    found = {
        Role.APPLICANT: application.applicant,
        Role.GENERATOR: application.plant.owner if application.plant else None,
        Role.OPERATOR: the_operator(),
        Role.DISTRIBUTOR: application.distributor,
        Role.EVN: the_evn(),
        Role.ZONE: application.zone_retailer,
    }
    return {role: organisation for role, organisation in found.items() if organisation}


def role_of(application: Application, organisation: Organisation) -> Role | None:
    """A power corporation may act for its power companies."""
    return next((role for role, party in parties(application).items() if organisation in (party, party.parent)), None)


def representative_of(application: Application) -> Role:
    """Who files a dossier of three steps."""
    return Role(application.representative or Role.APPLICANT)
