"""What an organisation may replay, and what it may change there."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import assert_never

from django.conf import settings
from django.db.models import QuerySet

from billing.analysis import studies
from billing.analysis.changes import Changes
from billing.analysis.planning import Planner, Simulation
from billing.inputs import stored_inputs
from billing.models import Study
from billing.months import months_with_readings
from contracts.models import ForwardContract, Plant, Site
from contracts.party_kinds import kind_of
from dppa.accounts import audiences
from dppa.accounts.models import Organisation
from dppa.language.messages import InputError, Message, msg
from dppa.metering.register import meters_of
from dppa.settlement.inputs import MonthInputs
from dppa.settlement.parties import QuantityRule
from dppa.settlement.periods import Month
from dppa.settlement.rules import ROUNDINGS, RULES

MOST_MONTHS = 36
Base = ForwardContract | Site | Study
BASES: dict[str, type[Base]] = {"contract": ForwardContract, "site": Site, "study": Study}


@dataclass(frozen=True)
class Replay:
    """A contract on other terms, a further contract for a site, or a contract for an uploaded year."""

    base: Base
    reader: Organisation

    @property
    def kind(self) -> str:
        return next(kind for kind, model in BASES.items() if isinstance(self.base, model))

    @property
    def label(self) -> Message:
        match self.base:
            case ForwardContract():
                return msg("{code}: {name}", code=self.base.code, name=f"{self.base.plant} → {self.base.site}")
            case Site():
                return msg("A further contract for {site}", site=self.base.name)
            case Study():
                return msg("{name}", name=self.base.name)
            case _:
                assert_never(self.base)

    @property
    def as_generator(self) -> bool:
        """It then sees the contract's own figures, and nothing of the customer's consumption or bill."""
        return isinstance(self.base, ForwardContract) and self.reader.kind not in audiences.BUYERS

    @property
    def plants(self) -> QuerySet[Plant]:
        """A replay shows a plant's output, so only its customers may choose it."""
        if self.as_generator or isinstance(self.base, Study):
            return Plant.objects.none()
        return Plant.objects.live().filter(pk__in=live_forwards(self.reader).values("plant")).order_by("name")

    @property
    def months(self) -> list[Month]:
        """Newest first."""
        party: Plant | Site
        match self.base:
            case ForwardContract():
                party = self.base.plant if self.as_generator else self.base.site
            case Site():
                party = self.base
            case Study():
                return studies.study_months(self.base)
            case _:
                assert_never(self.base)
        return months_with_readings(meters_of(kind_of(party), [party.code]))

    def simulate(self, months: Sequence[Month], changes: Changes, *, assume_rates: bool = False) -> Simulation:
        self._refuse(months, changes)
        base = self.base
        contract = None
        match base:
            case ForwardContract():
                site = base.site.code
                contract = base.code
                inputs = _stored_months(months, site, changes, self.reader)
            case Site():
                site = base.code
                inputs = _stored_months(months, site, changes, self.reader)
            case Study():
                site = studies.SITE
                changes = replace(changes, plant=studies.PLANT)
                inputs = (studies.study_inputs(base, month) for month in months)
            case _:
                assert_never(base)
        rules = RULES[settings.DPPA_RULES]
        rounding = ROUNDINGS[settings.DPPA_ROUNDING]
        planner = Planner(
            site=site,
            contract=contract,
            rules=rules,
            rounding=rounding,
            discreet=self.as_generator,
            assume_rates=assume_rates,
        )
        return planner.simulate(inputs, changes, shares=not self.as_generator)

    def _refuse(self, months: Sequence[Month], changes: Changes) -> None:
        if len(months) > MOST_MONTHS:
            raise InputError(msg("Choose at most {count} months.", count=MOST_MONTHS))
        if changes.plant and not self.plants.filter(code=changes.plant).exists():
            raise InputError(msg("There is no plant {code}. Check its code.", code=changes.plant))
        about_site = changes.rates or changes.voltage_kv or changes.retail_percent
        if self.as_generator and (about_site or self._probes_load(changes)):
            raise InputError(
                msg("A generator can change prices, and a share with a quantity rule that does not follow consumption.")
            )

    def _probes_load(self, changes: Changes) -> bool:
        """Matched energy under other terms than the actual ones would tell a generator the site's consumption."""
        if changes.fixed_kwh is not None:
            return False
        if changes.quantity:
            return changes.quantity == QuantityRule.MATCHED
        if changes.share_percent is None:
            return False
        assert isinstance(self.base, ForwardContract)
        return self.base.terms.filter(quantity=QuantityRule.MATCHED).exists()


def _stored_months(months: Sequence[Month], site: str, changes: Changes, reader: Organisation) -> Iterator[MonthInputs]:
    plants = [changes.plant] if changes.plant else []
    return (stored_inputs(month, sites=[site], plants=plants, reader=reader) for month in months)


def live_forwards(organisation: Organisation) -> QuerySet[ForwardContract]:
    own = ForwardContract.objects.visible_to(organisation).filter(terms__isnull=False, site__agreement__isnull=False)
    return own.select_related("plant", "site").distinct().order_by("code")


def bases(organisation: Organisation) -> "dict[str, QuerySet[ForwardContract] | QuerySet[Site] | QuerySet[Study]]":
    return {
        "contract": live_forwards(organisation),
        "site": Site.objects.live().owned_by(organisation).order_by("code"),
        "study": Study.objects.visible_to(organisation).order_by("-pk"),
    }


def replay_of(organisation: Organisation, kind: str, pk: int) -> Replay | None:
    base = bases(organisation)[kind].filter(pk=pk).first() if kind in BASES else None
    return Replay(base, organisation) if base else None
