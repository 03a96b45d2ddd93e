"""A zone retailer's allocations of renewable energy to its tenants (art. 23.1.c, 17.5, 8a.3)."""

from datetime import date
from decimal import Decimal

from django.conf import settings
from django.db.models import Q
from django.urls import reverse

from contracts.models import ZoneAllocation, ZoneSupply
from contracts.models.deeds import Status
from contracts.tenure import is_ours_throughout
from contracts.zone_terms import standing_allotments
from contracts.zones import note_supply_change
from dppa.accounts.audit import audit
from dppa.accounts.mail import write_to
from dppa.accounts.models import Organisation, User
from dppa.language.messages import InputError, msg
from dppa.settlement.parties import Allotment
from dppa.settlement.periods import Days
from dppa.settlement.rules import AMENDED, is_amended_on
from dppa.versions.ledger import sole_writer


def allocate(supply: ZoneSupply, percent: Decimal, days: Days, by: User, *, document: str) -> ZoneAllocation:
    """It takes the place of earlier ones on these days, and 0 ends them."""
    with sole_writer():
        supply.refresh_from_db()
        if supply.status != Status.AGREED or supply.is_direct or not _is_retailer(by.member_of, supply, days):
            raise InputError(msg("Only its zone retailer allocates energy, and only to a customer behind its meter."))
        if not (days.start and is_amended_on(days.start, settings.DPPA_RULES)):
            raise InputError(msg("This exists from {day} on, under Decree 243/2026. Check the first day.", day=AMENDED))
        if not days.overlap(supply.days):
            raise InputError(msg("Choose a day on which this supply is in force."))
        allocation = supply.allocations.create(
            percent=percent, start=days.start, end=days.end, document=document, recorded_by=by
        )
        _refuse_over_whole(supply)
        audit(
            by, "allocate", f"zone supply {supply.pk}", after={"percent": percent, "days": days, "document": document}
        )
        note_supply_change(supply, days)
        notice = msg(
            "{name} allocates {percent}% of its renewable energy to you", name=by.member_of.name, percent=percent
        )
        write_to(supply.customer, notice, days.describe(), path=reverse("zones"))
    return allocation


def allotments_of(supply: ZoneSupply) -> list[Allotment]:
    """Within the supply's own days."""
    standing = standing_allotments(supply.allocations.all())
    within = ((one.percent, one.days.overlap(supply.days)) for one in standing)
    return [Allotment(percent, days) for percent, days in within if days]


def _is_retailer(organisation: Organisation, supply: ZoneSupply, days: Days) -> bool:
    """A supply passes with its site."""
    if supply.site:
        return organisation != supply.customer and is_ours_throughout(supply.site, organisation, days)
    return organisation == supply.retailer


def _refuse_over_whole(supply: ZoneSupply) -> None:
    """Of its site's pool, and of its wire's."""
    pools = [Q(site=supply.site)] if supply.site else []
    pools += [Q(wire=supply.wire)] if supply.wire else []
    for pool in pools or [Q(retailer=supply.retailer, site=None, wire=None)]:
        sharing = ZoneSupply.objects.agreed().filter(pool).prefetch_related("allocations")
        allotments = [allotment for other in sharing for allotment in allotments_of(other)]
        for day in sorted(allotment.days.start or date.min for allotment in allotments):
            total = sum(allotment.percent for allotment in allotments if day in allotment.days)
            if total > 100:
                raise InputError(
                    msg(
                        "The tenants' percentages would total {total}% on {day}. Lower this one, or another first.",
                        total=Decimal(total).normalize(),
                        day=day,
                    )
                )
