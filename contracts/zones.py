"""Zone retailers and the customers on their networks (art. 23)."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.forms.models import model_to_dict
from django.urls import reverse

from contracts.changes import note_change
from contracts.deeds.subjects import Subject
from contracts.history.tenants import register_tenant
from contracts.inbox import Duty, assign
from contracts.meters import refuse_taken
from contracts.models import Application, Site, WireContract, ZoneSupply
from contracts.models.deeds import Status
from contracts.tenure import is_ours_throughout
from dppa.accounts.audit import audit
from dppa.accounts.mail import write_to
from dppa.accounts.models import Organisation, User
from dppa.clock import today
from dppa.language.messages import InputError, Message, msg
from dppa.settlement.periods import Days
from dppa.settlement.rates import HIGH_VOLTAGE_KV
from dppa.settlement.rules import AMENDED, is_amended_on
from dppa.versions.ledger import sole_writer

DAYS_TO_AGREE, DAYS_TO_AGREE_ON_WIRE = 30, 7  # for the zone retailer (art. 23.2.b, 23.3, 8a.2)


def ask_authorisation(
    by: User,
    *,
    tax_code: str,
    meter_code: str,
    fee: Decimal | None,
    monthly_kwh: int,
    start: date,
    site: Site | None = None,
    **gap: Any,
) -> ZoneSupply:
    """With no `fee`, `gap` has `fee_is_gap`, and the customer's `purpose` and `voltage_kv`."""
    terms = {"meter_code": meter_code, "monthly_kwh": monthly_kwh, "start": start, "site": site}
    supply = ZoneSupply(retailer=by.member_of, customer=_customer(tax_code), **terms, **gap)
    title = msg("Authorise {name} to buy for you, or decline", name=by.member_of.name)
    return _propose(_with_fee(supply, fee), by, title)


def add_tenant(
    by: User, *, tax_code: str, meter_code: str, start: date, site: Site | None = None, wire: WireContract | None = None
) -> ZoneSupply:
    """Of a retailer that buys in its own right. It can then be allocated renewable energy, and pays nothing here."""
    _refuse_before_amendment(start)
    if not (site or wire):
        raise InputError(msg("Choose the site or the private wire through which you buy renewable energy."))
    terms = {"meter_code": meter_code, "start": start, "site": site, "wire": wire}
    supply = ZoneSupply(retailer=by.member_of, customer=_customer(tax_code), is_tenant=True, fee=0, **terms)
    return _propose(supply, by, msg("Confirm that you are a tenant of {name}, or decline", name=by.member_of.name))


def ask_retailer(by: User, *, retailer: Organisation, fee: Decimal | None, start: date, **terms: Any) -> ZoneSupply:
    """A customer authorises its retailer, with a `meter_code`, or agrees the fee for its own `wire`."""
    _refuse_before_amendment(start)
    supply = ZoneSupply(retailer=retailer, customer=by.member_of, start=start, is_asked_by_customer=True, **terms)
    if bool(supply.wire) == bool(supply.meter_code):
        raise InputError(msg("Choose a private wire, or give the meter that the retailer reads, but not both."))
    title = msg("Agree the network fee with {name}, or decline", name=by.member_of.name)
    if supply.wire:
        return _propose(_with_fee(supply, fee), by, title, days_to_agree=DAYS_TO_AGREE_ON_WIRE)
    sites = list(Site.objects.live().filter(owner=retailer))
    if len(sites) > 1:
        raise InputError(msg("{name} has several sites. Ask it to record this, for the right one.", name=retailer.name))
    supply.site = sites[0] if sites else None
    return _propose(_with_fee(supply, fee), by, title, days_to_agree=DAYS_TO_AGREE)


def answer_authorisation(supply: ZoneSupply, by: User, *, agree: bool) -> None:
    with sole_writer():
        supply.refresh_from_db()
        if supply.status != Status.PROPOSED or (agree and by.organisation != supply.answerer):
            raise InputError(msg("This proposal is not waiting for your organisation. Nothing was changed."))
        if agree:
            _refuse_if_counted_twice(supply)
            note_supply_change(supply, supply.days)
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
        note_supply_change(supply, days)
        supply.end = end
        supply.save()
        register_tenant(supply)
        notice = msg("The zone's supply to {name} changed.", name=supply.customer.name)
        for party in (supply.retailer, supply.customer):
            write_to(party, notice, supply.days.describe(), path=reverse("zones"))


def start_zone_supplies(application: Application, site: Site, start: date, by: User) -> None:
    """When a site goes live: a retailer's customers come behind it, or a retailer steps aside for a customer."""
    ZoneSupply.objects.filter(retailer=application.applicant, site=None, wire=None).update(site=site)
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
    if application.zone_retailer and application.has_zone_fee and not site.zone_supplies.agreed().exists():
        own = ZoneSupply.objects.agreed().filter(retailer=application.zone_retailer, meter__code__in=meters)
        for supply in (supply for supply in own if supply.days.overlap(Days(start))):
            supply.ended_for = site
            supply.earlier_end = supply.end
            supply.save()
            if supply.start and supply.start < start:
                end_supply(supply, start, by)
            else:
                supply.status = Status.DECLINED
                supply.save()
                register_tenant(supply)
        site.zone_supplies.create(
            retailer=application.zone_retailer,
            customer=site.owner,
            fee=application.zone_fee or 0,
            fee_is_gap=application.fee_is_gap,
            retailer_kv=application.retailer_kv,
            retailer_mva=application.retailer_mva,
            start=start,
            status=Status.AGREED,
        )


def restore_zone_supplies(site: Site, by: User) -> None:
    """When its start is annulled: it owes no fee, and its retailer supplies it as before."""
    site.zone_supplies.filter(meter_code="").update(status=Status.DECLINED)
    for supply in ZoneSupply.objects.filter(ended_for=site):
        audit(by, "restore zone supply", f"zone supply {supply.pk}", before=supply.end, after=supply.earlier_end)
        restored = Days(supply.end if supply.status == Status.AGREED else supply.start, supply.earlier_end)
        supply.status = Status.AGREED
        supply.end = supply.earlier_end
        supply.ended_for = supply.earlier_end = None
        supply.save()
        register_tenant(supply)
        note_supply_change(supply, restored)


def gap_fault(
    *, customer_kv: Decimal | None, retailer_kv: Decimal | None, retailer_mva: Decimal | None
) -> Message | None:
    """The retailer's wholesale tariff must be known, even where it has no site here."""
    if retailer_kv is None or (retailer_kv >= HIGH_VOLTAGE_KV and retailer_mva is None):
        return msg("For the price gap, give the retailer's voltage, and from 110 kV its transformers' MVA.")
    if customer_kv and customer_kv > retailer_kv:
        return msg("The customer's voltage is above that of the retailer that supplies it. Check both.")
    return None


def _customer(tax_code: str) -> Organisation:
    customer = Organisation.objects.filter(kind=Organisation.Kind.CUSTOMER, tax_code=tax_code).first()
    if not customer:
        raise InputError(msg("No customer with that tax code has an account. Ask it to request one first."))
    return customer


def _with_fee(supply: ZoneSupply, fee: Decimal | None) -> ZoneSupply:
    if supply.fee_is_gap == (fee is not None):
        raise InputError(msg("Give an agreed network fee, or choose the price gap, but not both."))
    supply.fee = fee or Decimal(0)
    if not supply.wire:  # The retailer's own site classes it.
        supply.retailer_kv = supply.retailer_mva = None
    if not supply.fee_is_gap:
        return supply
    assert supply.start
    _refuse_before_amendment(supply.start)
    if not supply.purpose or supply.voltage_kv is None:
        raise InputError(msg("For the price gap, give the customer's purpose and voltage."))
    fault = None
    if supply.wire:
        fault = gap_fault(
            customer_kv=supply.voltage_kv, retailer_kv=supply.retailer_kv, retailer_mva=supply.retailer_mva
        )
    elif supply.site:
        fault = gap_fault(
            customer_kv=supply.voltage_kv, retailer_kv=supply.site.voltage_kv, retailer_mva=supply.site.zone_mva
        )
    if fault:
        raise InputError(fault)
    return supply


def _refuse_before_amendment(start: date) -> None:
    if not is_amended_on(start, settings.DPPA_RULES):
        raise InputError(msg("This exists from {day} on, under Decree 243/2026. Check the first day.", day=AMENDED))


def _propose(supply: ZoneSupply, by: User, title: Message, *, days_to_agree: int | None = None) -> ZoneSupply:
    with sole_writer():
        _refuse_if_counted_twice(supply)
        waiting = ZoneSupply.objects.filter(retailer=supply.retailer, status=Status.PROPOSED)
        if waiting.filter(meter_code=supply.meter_code, wire=supply.wire).exists():
            raise InputError(msg("A proposal is already waiting. It must be answered first."))
        supply.save()
        audit(by, "ask authorisation", f"zone supply {supply.pk}", after=model_to_dict(supply))
        due_on = today() + timedelta(days_to_agree) if days_to_agree else None
        assign(f"zone supply {supply.pk}", [Duty(supply.answerer, title, reverse("zones"), due_on=due_on)])
    return supply


def _refuse_if_counted_twice(supply: ZoneSupply) -> None:
    if supply.meter_code:
        refuse_taken([supply.meter_code], supply.customer, supply.days)
        return
    agreed = ZoneSupply.objects.agreed().filter(wire=supply.wire, meter_code="")
    if any(other.days.overlap(supply.days) for other in agreed):
        raise InputError(msg("This wire already has a network fee for those days. The retailer ends that one first."))


def _meters_of(site: Site) -> list[str]:
    """Before it is live, those of its signed agreement."""
    deed = Subject(site).agreed.last()
    if deed and not Subject(site).live_days:
        return list(deed.terms["meters"])
    return [meter.code for meter in site.meters.all()]


def note_supply_change(supply: ZoneSupply, days: Days) -> None:
    if supply.site:
        note_change(days, msg("The zone's supply to {name} changed.", name=supply.customer.name), site=supply.site)
