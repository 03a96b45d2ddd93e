"""Zone retailers and the customers on their networks (art. 23)."""

from datetime import date
from decimal import Decimal

from django.urls import reverse

from contracts.changes import note_change
from contracts.deeds.subjects import Subject
from contracts.history.tenants import register_tenant
from contracts.inbox import Duty, assign
from contracts.meters import refuse_taken
from contracts.models import Application, Site, ZoneSupply
from contracts.models.deeds import Status
from contracts.tenure import is_ours_throughout
from dppa.accounts.audit import audit
from dppa.accounts.mail import write_to
from dppa.accounts.models import Organisation, User
from dppa.clock import today
from dppa.language.messages import InputError, msg
from dppa.settlement.periods import Days
from dppa.versions.ledger import sole_writer


def ask_authorisation(
    by: User, *, tax_code: str, meter_code: str, fee: Decimal, monthly_kwh: int, start: date, site: Site | None = None
) -> ZoneSupply:
    with sole_writer():
        customer = Organisation.objects.filter(kind=Organisation.Kind.CUSTOMER, tax_code=tax_code).first()
        if not customer:
            raise InputError(msg("No customer with that tax code has an account. Ask it to request one first."))
        refuse_taken([meter_code], customer, Days(start))
        if ZoneSupply.objects.filter(retailer=by.member_of, meter_code=meter_code, status=Status.PROPOSED).exists():
            raise InputError(msg("A proposal is already waiting. It must be answered first."))
        terms = {"meter_code": meter_code, "fee": fee, "monthly_kwh": monthly_kwh, "start": start}
        supply = ZoneSupply.objects.create(retailer=by.member_of, customer=customer, site=site, **terms)
        audit(by, "ask authorisation", f"zone supply {supply.pk}", after={**terms, "customer": customer.code})
        title = msg("Authorise {name} to buy for you, or decline", name=by.member_of.name)
        assign(f"zone supply {supply.pk}", [Duty(customer, title, reverse("zones"))])
    return supply


def answer_authorisation(supply: ZoneSupply, by: User, *, agree: bool) -> None:
    with sole_writer():
        supply.refresh_from_db()
        if supply.status != Status.PROPOSED or (agree and by.organisation != supply.customer):
            raise InputError(msg("This proposal is not waiting for your organisation. Nothing was changed."))
        if agree:
            refuse_taken([supply.meter_code], supply.customer, supply.days)
            _touch(supply, supply.days)
        supply.status = Status.AGREED if agree else Status.DECLINED
        supply.meter_id = register_tenant(supply)
        supply.save()
        audit(by, "answer authorisation", f"zone supply {supply.pk}", before=Status.PROPOSED, after=supply.status)
        assign(f"zone supply {supply.pk}")


def end_supply(supply: ZoneSupply, end: date, by: User) -> None:
    """Either party may end an authorisation; only the retailer waives a direct customer's fee."""
    with sole_writer():
        supply.refresh_from_db()
        if supply.status != Status.AGREED or end not in supply.days or end == supply.start:
            raise InputError(msg("Choose a day on which this supply is in force."))
        if supply.is_direct and by.organisation != supply.retailer:
            raise InputError(msg("Only the zone retailer can end the network fee."))
        is_retailer = by.organisation != supply.customer and by.member_of.kind == Organisation.Kind.ZONE_RETAILER
        days = Days(end, supply.end)
        if (
            is_retailer
            and supply.site
            and not supply.is_direct
            and not is_ours_throughout(supply.site, by.member_of, days)
        ):
            raise InputError(msg("Some of those days are another retailer's. Choose a day that leaves them alone."))
        if by.organisation == supply.customer and end < today():
            raise InputError(msg("Only the zone retailer can end it on a day that has passed."))
        audit(by, "end zone supply", f"zone supply {supply.pk}", before=supply.end, after=end)
        _touch(supply, days)
        supply.end = end
        supply.save()
        register_tenant(supply)
        notice = msg("The zone's supply to {name} changed.", name=supply.customer.name)
        for party in (supply.retailer, supply.customer):
            write_to(party, notice, supply.days.describe(), path=reverse("zones"))


def start_zone_supplies(application: Application, site: Site, start: date, by: User) -> None:
    """When a site goes live: a retailer's customers come behind it, or a retailer steps aside for a customer."""
    ZoneSupply.objects.filter(retailer=application.applicant, site=None).update(site=site)
    meters = _meters_of(site)
    behind = ZoneSupply.objects.agreed().filter(meter__code__in=meters).exclude(end__lte=start)
    if other := behind.exclude(retailer=application.zone_retailer).first():
        raise InputError(
            msg(
                "{retailer} supplies meter {code}, which would be billed twice. End that authorisation first.",
                retailer=other.retailer.name,
                code=other.meter_code,
            )
        )
    if application.zone_retailer and application.zone_fee is not None and not site.zone_supplies.exists():
        own = ZoneSupply.objects.agreed().filter(retailer=application.zone_retailer, meter__code__in=meters)
        for supply in (supply for supply in own if supply.days.overlap(Days(start))):
            if supply.start and supply.start < start:
                end_supply(supply, start, by)
            else:
                supply.status = Status.DECLINED
                supply.save()
                register_tenant(supply)
        site.zone_supplies.create(
            retailer=application.zone_retailer,
            customer=site.owner,
            fee=application.zone_fee,
            start=start,
            status=Status.AGREED,
        )


def _meters_of(site: Site) -> list[str]:
    """Before it is live, those of its signed agreement."""
    deed = Subject(site).agreed.last()
    if deed and not Subject(site).live_days:
        return list(deed.terms["meters"])
    return [meter.code for meter in site.meters.all()]


def _touch(supply: ZoneSupply, days: Days) -> None:
    if supply.site:
        note_change(days, msg("The zone's supply to {name} changed.", name=supply.customer.name), site=supply.site)
