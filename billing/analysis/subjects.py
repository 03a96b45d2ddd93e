"""What an organisation may check or replay: its own bills, contracts and plants."""

from dataclasses import dataclass
from typing import assert_never

from django.conf import settings

from billing.analysis.checking import Check, Items, check
from billing.inputs import assuming_rates, stored_inputs
from contracts.models import ForwardContract, Plant, Site
from dppa.accounts import audiences
from dppa.accounts.models import Organisation
from dppa.language.messages import Message, msg
from dppa.settlement.periods import Month
from dppa.settlement.results import KIND_LABELS, Kind
from dppa.settlement.rules import ROUNDINGS, RULES

MOST_OFFERED = 200


@dataclass(frozen=True)
class Checkable:
    kind: Kind
    party: str
    name: str
    site: Site | None
    reader: Organisation | None = None  # whose days are checked; None for all

    @property
    def key(self) -> str:
        return f"{self.kind} {self.party}"

    @property
    def label(self) -> Message:
        return msg("{title}: {name}", title=KIND_LABELS[self.kind], name=f"{self.name} ({self.party})")

    def check(self, month: Month, billed: Items, *, assume_rates: bool = False) -> Check:
        sites, plants = ([self.site.code], []) if self.site else ([], [self.party])
        inputs = assuming_rates(stored_inputs(month, sites=sites, plants=plants, reader=self.reader), assume_rates)
        rules, rounding = RULES[settings.DPPA_RULES], ROUNDINGS[settings.DPPA_ROUNDING]
        return check(inputs, self.kind, self.party, billed, rules=rules, rounding=rounding)

    def shows_load_to(self, organisation: Organisation) -> bool:
        """Figures recomputed with a mistake can give away the site's consumption."""
        match self.kind:
            case Kind.BILL | Kind.SPOT:  # Whoever may check these sees their meters anyway.
                return True
            case Kind.FORWARD | Kind.ZONE | Kind.WIRE | Kind.SURPLUS:
                return not self.site or organisation.kind in audiences.BUYERS
            case _:
                assert_never(self.kind)


def checkables(organisation: Organisation, code: str | None = None) -> list[Checkable]:
    """The first of each kind, or those with this code."""
    named = {"code": code} if code else {}
    sites = Site.objects.live().visible_to(organisation).filter(**named).order_by("code")
    forwards = ForwardContract.objects.visible_to(organisation).filter(**named, terms__isnull=False).distinct()
    plants = Plant.objects.live().visible_to(organisation).filter(**named).order_by("code")
    return [
        *(Checkable(Kind.BILL, site.code, site.name, site, organisation) for site in sites[:MOST_OFFERED]),
        *(
            Checkable(Kind.FORWARD, forward.code, f"{forward.plant} → {forward.site}", forward.site, organisation)
            for forward in forwards.select_related("plant", "site").order_by("code")[:MOST_OFFERED]
        ),
        *(Checkable(Kind.SPOT, plant.code, plant.name, None, organisation) for plant in plants[:MOST_OFFERED]),
    ]


def checkable(organisation: Organisation, kind: str, party: str) -> Checkable | None:
    return next((found for found in checkables(organisation, party) if found.key == f"{kind} {party}"), None)
