"""A private-wire contract: the seller records it, the buyer confirms, and the grid's parties are told (art. 25)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.urls import reverse

from contracts.attachments import store_attachment
from contracts.inbox import Duty, assign
from contracts.models import WireContract
from contracts.models.deeds import Status
from contracts.participation import LEAST_WIRE_KWH, WIRE_NEEDS_CERTIFICATE, in_force
from contracts.wires.limits import ceiling_of, limits_on
from dppa.accounts.audit import audit
from dppa.accounts.mail import write_to
from dppa.accounts.models import Organisation, User
from dppa.accounts.organisations import the_evn, the_operator
from dppa.clock import today
from dppa.language.messages import InputError, Message, msg
from dppa.metering.register import Registered, set_uses, uses_by_meter
from dppa.settlement.parties import PartyKind, Sale
from dppa.settlement.periods import Span
from dppa.settlement.wires import cap_fault, ceiling_days, price_fault, sells_to_distributor, zone_party_fault
from dppa.versions.ledger import sole_writer


def record_wire(by: User, *, tax_code: str, copy: UploadedFile | None = None, **terms: Any) -> WireContract:
    with sole_writer():
        contract = WireContract(seller=by.member_of, **terms)
        contract.buyer = _buyer(contract, tax_code)
        _refuse_faults(contract)
        twins = WireContract.objects.filter(seller=by.member_of, meter_code=contract.meter_code, status=Status.PROPOSED)
        if twins.exists():
            raise InputError(msg("A proposal is already waiting. It must be answered first."))
        if copy:
            contract.copy = store_attachment(copy, by)
        contract.save()
        audit(by, "record wire", f"wire {contract.code}", after={**terms, "distributor": contract.distributor.code})
        title = msg("Confirm the private-wire contract with {name}, or decline", name=by.member_of.name)
        assign(f"wire {contract.pk}", [Duty(contract.buyer, title, reverse("wires"))])
    return contract


def answer_wire(contract: WireContract, by: User, *, agree: bool) -> None:
    """The seller may take its own proposal back."""
    with sole_writer():
        contract.refresh_from_db()
        entitled = by.organisation == contract.buyer if agree else contract.is_party(by.member_of)
        if contract.status != Status.PROPOSED or not entitled:
            raise InputError(msg("This proposal is not waiting for your organisation. Nothing was changed."))
        if agree:
            _refuse_faults(contract)
            _notify(contract, msg("A private-wire contract was signed: {name}", name=str(contract)))
        contract.status = Status.AGREED if agree else Status.DECLINED
        contract.save()
        register_wire(contract)
        audit(by, "answer wire", f"wire {contract.code}", before=Status.PROPOSED, after=contract.status)
        assign(f"wire {contract.pk}")


def end_wire(contract: WireContract, end: date, by: User) -> None:
    """Only the seller, who gives up money by it, may end it in the past. An end on its first day cancels it."""
    with sole_writer():
        contract.refresh_from_db()
        in_force_then = contract.status == Status.AGREED and end in contract.days
        if not in_force_then or not contract.is_party(by.member_of):
            raise InputError(msg("Choose a day on which this supply is in force."))
        if by.organisation != contract.seller and end < today():
            raise InputError(msg("Only the seller can end it on a day that has passed."))
        audit(by, "end wire", f"wire {contract.code}", before=contract.end, after=end)
        if end == contract.start:
            contract.status = Status.DECLINED
        else:
            contract.end = end
        contract.save()
        register_wire(contract)
        _notify(contract, msg("A private-wire contract ends: {name}", name=str(contract)))


def register_wire(contract: WireContract) -> None:
    """The buyer sees the readings that it pays for. The seller supplies them."""
    uses = [
        Registered(
            meter=code,
            kind=PartyKind.WIRE,
            party=contract.code,
            span=Span.of(contract.days),
            owner=contract.buyer_id,
            custodian=contract.seller_id,
        )
        for code in _meter_codes(contract)
        if contract.status == Status.AGREED
    ]
    meters = set_uses([(PartyKind.WIRE, contract.code)], uses)
    contract.meters.add(*(meters[use.meter] for use in uses))


def _notify(contract: WireContract, notice: Message) -> None:
    for party in (contract.seller, contract.buyer, contract.distributor, the_operator()):
        write_to(party, notice, contract.days.describe(), path=reverse("wires"))


def _buyer(contract: WireContract, tax_code: str) -> Organisation:
    if sells_to_distributor(contract.sale, contract.signed_on, settings.DPPA_RULES):
        return contract.distributor
    if contract.sale == Sale.SURPLUS_TO_EVN:
        return the_evn()
    allowed = [Organisation.Kind.ZONE_RETAILER]
    if contract.sale == Sale.SUPPLY:
        allowed.append(Organisation.Kind.CUSTOMER)
    known = Organisation.objects.filter(kind__in=allowed, tax_code=tax_code).exclude(tax_code="")
    buyer = known.exclude(pk=contract.seller_id).order_by("kind").first()  # A customer comes before a zone retailer.
    if not buyer:
        raise InputError(msg("No such buyer has an account under that tax code. Ask it to request one first."))
    return buyer


def _meter_codes(contract: WireContract) -> list[str]:
    return [code for code in (contract.meter_code, contract.output_meter_code) if code]


def _refuse_faults(contract: WireContract) -> None:
    faults = [*_price_faults(contract), *_dated_faults(contract), *_customer_faults(contract), *_meter_faults(contract)]
    if faults:
        raise InputError(*faults)


def _dated_faults(contract: WireContract) -> Iterator[Message]:
    has_meter = bool(contract.output_meter_code)
    faults = [
        cap_fault(contract.higher_cap_from, contract.days, signed_on=contract.signed_on, has_output_meter=has_meter)
    ]
    zone = Organisation.Kind.ZONE_RETAILER
    if contract.seller.kind == zone or (contract.sale == Sale.SUPPLY and contract.buyer.kind == zone):
        faults.append(zone_party_fault(contract.start, settings.DPPA_RULES))
    return filter(None, faults)


def _price_faults(contract: WireContract) -> Iterator[Message]:
    fault = price_fault(contract)
    if fault:
        yield fault
        return
    start = contract.start or today()
    limited = ceiling_days(Sale(contract.sale), settings.DPPA_RULES)
    ceiling = ceiling_of(contract, limits_on(start))
    if contract.sale == Sale.SUPPLY and limited and start in limited and ceiling and max(contract.prices) > ceiling:
        yield msg("The price is over this source's ceiling of {ceiling} VND/kWh (art. 6). Lower it.", ceiling=ceiling)


def _customer_faults(contract: WireContract) -> Iterator[Message]:
    if contract.sale != Sale.SUPPLY:
        return
    start, rules = contract.start or today(), settings.DPPA_RULES
    least = in_force(LEAST_WIRE_KWH, start, rules).value
    if (contract.consumption_kwh or 0) < least:
        yield msg("From that first day, the customer must use {least} kWh a month. Check both.", least=Decimal(least))
    if not contract.agreed_kwh:
        yield msg("Give the agreed energy, which the customer must report.")
    if in_force(WIRE_NEEDS_CERTIFICATE, start, rules).value and not contract.certificate:
        yield msg("These rules need the province's certificate. Give its number.")


def _meter_faults(contract: WireContract) -> Iterator[Message]:
    """No grid company confirms a wire, so it cannot take over a meter that has served others."""
    for code, uses in uses_by_meter(_meter_codes(contract)).items():
        others = [use for use in uses if not contract.pk or use.party_name != (PartyKind.WIRE, contract.code)]
        if any((use.owner, use.custodian) != (contract.buyer_id, contract.seller_id) for use in others):
            yield msg("Meter {code} belongs to another party or buyer. Give this sale's own code.", code=code)
        elif any(use.span.overlap(Span.of(contract.days)) for use in others):
            yield msg("Meter {code} is already registered for those days. Check the code.", code=code)
