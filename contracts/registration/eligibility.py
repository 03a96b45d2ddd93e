"""Whether an application may take part, test by test, under the rules in force on its first day."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar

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

_T = TypeVar("_T")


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


def _in_force(provisions: list[Provision[_T]], day: date) -> Provision[_T]:
    return in_force(provisions, day, settings.DPPA_RULES)


def _customer_tests(application: Application, day: date, shows_load: bool) -> Iterator[Test]:
    yield _at_least(msg("Voltage"), _in_force(law.LEAST_SITE_KV, day), application.voltage_kv, msg("kV"))
    if application.purpose == Purpose.ZONE_RETAILER:
        yield _authorisation_test(application, day)
        if application.has_three_steps:
            yield _zone_test(application)
    else:
        yield _purpose_test(application, day)
    size = _size_test(application, day)
    yield size if shows_load else replace(size, finding=msg("confidential"))


def _authorisation_test(application: Application, day: date) -> Test:
    name = msg("Authorising large customers")
    needed = _in_force(law.ZONE_NEEDS_AUTHORISATION, day)
    least_kwh = _in_force(law.LEAST_MONTHLY_KWH, day).value
    large = ZoneSupply.objects.authorising().filter(retailer=application.applicant, monthly_kwh__gte=least_kwh)
    count = sum(day in supply.days for supply in large)
    finding = msg("{count}", count=count)
    if needed.value:
        return Test(name, msg("at least one"), needed, finding, passed=count > 0)
    return Test(name, msg("none: it may join in its own right"), needed, finding, passed=True)


def _zone_test(application: Application) -> Test:
    test = Test(msg("Kind of zone"), msg("not an urban area or a free-trade zone"), law.EXCLUDED_ZONES)
    if not application.zone_kind:
        return test
    finding = msg("{text}", text=application.get_zone_kind_display())
    return replace(test, finding=finding, passed=application.zone_kind not in law.EXCLUDED_ZONES.value)


def _purpose_test(application: Application, day: date) -> Test:
    allowed = _in_force(law.PURPOSES, day)
    test = Test(msg("Purpose"), msg("{names}", names=[PURPOSE_LABELS[name] for name in allowed.value]), allowed)
    if not application.purpose:
        return test
    purpose = Purpose(application.purpose)
    return replace(test, finding=PURPOSE_LABELS[purpose], passed=purpose in allowed.value)


def _size_test(application: Application, day: date) -> Test:
    name = msg("Average consumption")
    if application.last_year_kwh is None and application.registered_kwh:
        name = msg("Registered consumption")
    return _at_least(name, _in_force(law.LEAST_MONTHLY_KWH, day), monthly_kwh(application), msg("kWh a month"))


def _plant_tests(application: Application, day: date) -> Iterator[Test]:
    plant = application.plant
    capacity_mw = plant.capacity_mw if plant else None
    yield _technology_test(plant, day)
    yield _at_least(msg("Capacity"), _in_force(law.LEAST_PLANT_MW, day), capacity_mw, msg("MW"))
    yield _membership_test(plant, day)
    yield _share_test(application, day)


def _technology_test(plant: Plant | None, day: date) -> Test:
    allowed = _in_force(law.TECHNOLOGIES, day)
    test = Test(msg("Technology"), msg("{names}", names=[TECHNOLOGY_LABELS[name] for name in allowed.value]), allowed)
    if not plant:
        return test
    technology = Technology(plant.technology)
    return replace(test, finding=TECHNOLOGY_LABELS[technology], passed=technology in allowed.value)


def _membership_test(plant: Plant | None, day: date) -> Test:
    provision = _in_force(law.TECHNOLOGIES, day)
    test = Test(msg("Wholesale market"), msg("the plant is, or will be, a direct member"), provision)
    if not plant:
        return test
    return replace(test, finding=msg("yes") if plant.in_market else msg("no"), passed=plant.in_market)


def _share_test(application: Application, day: date) -> Test:
    test = Test(msg("Share"), msg("a plant's shares total at most 100%"), Provision(100, "26"))
    percent = application.share_percent
    if not application.plant or not percent:
        return test
    free = fullest(application.plant, Days(day), without=application.contract).free
    finding = msg("{percent}% asked for, {free}% free", percent=percent, free=free)
    return replace(test, finding=finding, passed=percent <= free)
