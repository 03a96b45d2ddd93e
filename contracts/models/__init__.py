from contracts.models.decisions import Decision, Listing, Suspension, TermsChange
from contracts.models.deeds import Attachment, Deed, ShareChange
from contracts.models.inbox import Task
from contracts.models.registration import Application, PlanLimit, Step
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
from contracts.models.zones import ZoneSupply

__all__ = [
    "Application",
    "Attachment",
    "Decision",
    "Deed",
    "DistributorAgreement",
    "ForwardContract",
    "ForwardTerm",
    "Listing",
    "PlanLimit",
    "Plant",
    "ScheduleBlock",
    "Share",
    "ShareChange",
    "Site",
    "SpotContract",
    "Step",
    "Suspension",
    "Task",
    "TermsChange",
    "WireContract",
    "WireLimit",
    "ZoneSupply",
]

# For use outside this package, by module.
PUBLIC = {
    "deeds": "Status",
    "trading": "Dated",
    "wires": "Region SALES SOURCES",
}
