"""Whether an application may take part, test by test, under the rules in force on its first day."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.conf import settings
from django.db.models import Q

from contracts import participation as law
from contracts.models import Application, PlanLimit, Plant, ZoneSupply
from contracts.participation import Provision, in_force
from contracts.shares import fullest
from dppa.clock import today
from dppa.language.messages import Message, msg
from dppa.settlement.parties import PURPOSE_LABELS, TECHNOLOGY_LABELS, Purpose, Technology
from dppa.settlement.periods import Days


@dataclass(frozen=True)
class Test:
    """`passed` is None until the answer that it needs is given."""

    name: Message
    requirement: Message
    provision: Provision[Any]
    finding: Message | None = None
    passed: bool | None = None

    @property
    def failure(self) -> Message:
        return msg(
            "{name}: {finding}. Required: {requirement} (art. {article}).",
            name=self.name,
            finding=self.finding or msg("not given"),
            requirement=self.requirement,
            article=self.provision.article,
        )


@dataclass(frozen=True)
class PlanUse:
    technology: Message
    registered_mw: Decimal
    added_mw: Decimal
    limit: PlanLimit | None

    @property
    def total_mw(self) -> Decimal:
        return self.registered_mw + self.added_mw

    @property
    def exceeded(self) -> bool:
        return bool(self.limit and self.added_mw and self.total_mw > self.limit.capacity_mw)


def eligibility(application: Application, *, shows_load: bool = True) -> list[Test]:
    day = application.start or today()
    return [*_customer_tests(application, day, shows_load), *_plant_tests(application, day)]


def monthly_kwh(application: Application) -> Fraction | None:
    """The last 12 months' average; with a shorter history, the registered volume."""
    if application.last_year_kwh is not None:
        return Fraction(application.last_year_kwh, 12)
    return None if application.registered_kwh is None else Fraction(application.registered_kwh)


def plan_use(technology: str, plant: Plant | None = None) -> PlanUse:
    """A plant counts from the approval of its first share until its spot contract ends."""
    approved = Q(spot_contract__isnull=False) | Q(forwards__shares__isnull=False)
    counted = list(
        Plant.objects.filter(approved, technology=technology).exclude(spot_contract__end__lte=today()).distinct()
    )
    return PlanUse(
        TECHNOLOGY_LABELS[Technology(technology)],
        sum((other.capacity_mw for other in counted), Decimal(0)),
        plant.capacity_mw if plant and plant not in counted else Decimal(0),
        PlanLimit.objects.filter(technology=technology).last(),
    )


def _at_least(name: Message, provision: Provision[int], value: Decimal | Fraction | None, unit: Message) -> Test:
    requirement = msg("at least {least} {unit}", least=Decimal(provision.value), unit=unit)
    if value is None:
        return Test(name, requirement, provision)
    # Cut down, so that a figure just under the threshold never shows as reaching it.
    shown = value if isinstance(value, Decimal) else Decimal(int(value * 100)).scaleb(-2)
    return Test(name, requirement, provision, msg("{value} {unit}", value=shown, unit=unit), value >= provision.value)


def _customer_tests(application: Application, day: date, shows_load: bool) -> Iterator[Test]:
    rules = settings.DPPA_RULES
    least = in_force(law.LEAST_MONTHLY_KWH, day, rules)
    yield _at_least(msg("Voltage"), in_force(law.LEAST_SITE_KV, day, rules), application.voltage_kv, msg("kV"))
    if application.purpose == Purpose.ZONE_RETAILER:
        needed = in_force(law.ZONE_NEEDS_AUTHORISATION, day, rules)
        large = ZoneSupply.objects.agreed().filter(retailer=application.applicant, monthly_kwh__gte=least.value)
        count = sum(day in supply.days for supply in large)
        requirement = msg("at least one") if needed.value else msg("none: it may join in its own right")
        yield Test(
            msg("Authorising large customers"),
            requirement,
            needed,
            msg("{count}", count=count),
            bool(count) or not needed.value,
        )
    else:
        purposes = in_force(law.PURPOSES, day, rules)
        requirement = msg("{names}", names=[PURPOSE_LABELS[purpose] for purpose in purposes.value])
        purpose = Purpose(application.purpose) if application.purpose else None
        yield Test(
            msg("Purpose"),
            requirement,
            purposes,
            PURPOSE_LABELS[purpose] if purpose else None,
            purpose in purposes.value if purpose else None,
        )
    name = (
        msg("Registered consumption")
        if application.last_year_kwh is None and application.registered_kwh
        else msg("Average consumption")
    )
    size = _at_least(name, least, monthly_kwh(application), msg("kWh a month"))
    yield size if shows_load else replace(size, finding=msg("confidential"))


def _plant_tests(application: Application, day: date) -> Iterator[Test]:
    plant, percent, rules = application.plant, application.share_percent, settings.DPPA_RULES
    allowed = in_force(law.TECHNOLOGIES, day, rules)
    technology = Technology(plant.technology) if plant else None
    requirement = msg("{names}", names=[TECHNOLOGY_LABELS[name] for name in allowed.value])
    yield Test(
        msg("Technology"),
        requirement,
        allowed,
        TECHNOLOGY_LABELS[technology] if technology else None,
        technology in allowed.value if technology else None,
    )
    yield _at_least(
        msg("Capacity"), in_force(law.LEAST_PLANT_MW, day, rules), plant.capacity_mw if plant else None, msg("MW")
    )
    member = plant.in_market if plant else None
    finding = None if member is None else msg("yes") if member else msg("no")
    yield Test(msg("Wholesale market"), msg("the plant is, or will be, a direct member"), allowed, finding, member)
    name, requirement, provision = msg("Share"), msg("a plant's shares total at most 100%"), Provision(100, "26")
    if plant and percent:
        free = fullest(plant, Days(day), without=application.contract).free
        yield Test(
            name,
            requirement,
            provision,
            msg("{percent}% asked for, {free}% free", percent=percent, free=free),
            percent <= free,
        )
    else:
        yield Test(name, requirement, provision)
