from contracts.models.decisions import Decision, DeclaredPurchase, Listing, Suspension, TermsChange
from contracts.models.deeds import Attachment, Deed, ShareChange
from contracts.models.history import Annulment, Contact, Fact, FactSource, Load, Topic
from contracts.models.inbox import Task
from contracts.models.registration import Application, PlanLimit, Step
from contracts.models.rows import PlantRow, SiteRow
from contracts.models.trading import (
    DistributorAgreement,
    ForwardContract,
    ForwardTerm,
    Plant,
    ScheduleBlock,
    Share,
    Site,
    SpotContract,
)
from contracts.models.wires import WireContract, WireLimit
from contracts.models.zones import ZoneAllocation, ZoneSupply

__all__ = [
    "Annulment",
    "Application",
    "Attachment",
    "Contact",
    "Decision",
    "DeclaredPurchase",
    "Deed",
    "DistributorAgreement",
    "Fact",
    "FactSource",
    "ForwardContract",
    "ForwardTerm",
    "Listing",
    "Load",
    "PlanLimit",
    "Plant",
    "PlantRow",
    "ScheduleBlock",
    "Share",
    "ShareChange",
    "Site",
    "SiteRow",
    "SpotContract",
    "Step",
    "Suspension",
    "Task",
    "TermsChange",
    "Topic",
    "WireContract",
    "WireLimit",
    "ZoneAllocation",
    "ZoneSupply",
]

# For use outside this package, by module.
PUBLIC = {
    "deeds": "Status",
    "trading": "Dated overlapping",
    "wires": "OWN_CODE Region SALES SOURCES",
}
