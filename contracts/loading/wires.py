"""A case's private-wire contracts, as already agreed. New terms are a new contract, so a case can only correct one."""

from dataclasses import asdict
from datetime import datetime
from typing import NamedTuple

from django.conf import settings
from django.utils.text import slugify

from contracts.history.layers import Layer, Values
from contracts.loading.owners import Owners
from contracts.loading.reach import Changed, Reach, Subject
from contracts.loading.source import Loading
from contracts.models import WireContract
from contracts.models.deeds import Status
from contracts.models.wires import OWN_CODE
from contracts.wires.amending import CAP_ACTION
from contracts.wires.recording import register_wire
from dppa.accounts.audit import audit
from dppa.accounts.models import AuditEntry, Organisation
from dppa.accounts.organisations import distributor_named, the_evn, unused_code
from dppa.language.messages import InputError, Message, msg
from dppa.metering.models import ReadingBlock
from dppa.settlement.parties import Sale
from dppa.settlement.periods import BEGINNING, Days, Month, Span, joined
from dppa.settlement.wires import sells_to_distributor
from dppa.sheets.cases.case import Case
from dppa.sheets.cases.owners import sale_or_rename
from dppa.sheets.cases.wires import WireRow
from dppa.sheets.options import Report
from dppa.sheets.records import Row

_NOT_COLUMNS = ("code", "days", "seller_tax_code", "buyer_tax_code", "seller_is_zone", "buyer_is_zone")
_DECIDES_MONEY = {
    *("seller", "buyer", "sale", "source", "region", "meter_code", "output_meter_code"),
    *("price", "offpeak_price", "peak_price", "new_hours_from", "higher_cap_from"),
}


class _Named(NamedTuple):
    kind: str
    name: str
    tax_code: str


def store_wires(case: Case, report: Report, loading: Loading) -> int:
    """Returns how many were added or changed. One that a case leaves out stays."""
    changed = 0
    problems: list[Message] = []
    if not case.wires:
        return 0
    owners = Owners()
    # Those that end come first, so that a successor finds their meter free.
    for row in sorted(case.wires, key=lambda row: Span.of(row.value.days).end):
        try:
            changed += _store(row, loading, owners)
        except InputError as error:
            problems += map(row.says, error.problems)
    if problems:
        raise InputError(*problems)
    return changed


def _store(row: Row[WireRow], loading: Loading, owners: Owners) -> bool:
    wire = row.value
    if wire.code.startswith(OWN_CODE):
        raise InputError(msg("codes that begin with {prefix} are the portal's own. Choose another.", prefix=OWN_CODE))
    stored = WireContract.objects.filter(given_code=wire.code).first()
    layers = [Layer(Span.of(stored.days), {})] if stored else []
    subject = Subject(f"wire {wire.code}", msg("Contract {code}", code=wire.code), layers)
    loading.reach.keys.add(subject.key)
    values = _values(wire, stored, owners)
    days = _days(row, stored, subject, loading)
    if not days:
        return False
    values |= {"start": days.start, "end": days.end}
    if stored and _has_portals_cap(subject) and stored.higher_cap_from != wire.higher_cap_from:
        portal = msg("The surplus limit")
        loading.reach.contradict(subject.name, [(Span.of(days), "terms")], portal, row.place)
        values["higher_cap_from"] = stored.higher_cap_from
    before = {name: getattr(stored, name) for name in values} if stored else None
    if before == values:
        return False

    if stored and before:
        _refuse_rewriting(stored, {name for name in values if before[name] != values[name]}, loading.case)
    touched = Span.of(days)
    if stored:
        touched = Span(min(touched.start, layers[0].span.start), max(touched.end, layers[0].span.end))
    contract = stored or WireContract(given_code=wire.code, status=Status.AGREED)
    for name, value in values.items():
        setattr(contract, name, value)
    contract.save()
    register_wire(contract)
    loading.reach.changes.append(Changed(subject, touched, ("terms",), is_new=not stored))
    audit(loading.author, "load", subject.key, before=before, after=values)
    return True


def _has_portals_cap(subject: Subject) -> bool:
    return AuditEntry.objects.filter(action=CAP_ACTION, subject=subject.key).exists()


def _days(row: Row[WireRow], stored: WireContract | None, subject: Subject, loading: Loading) -> Days | None:
    reach = loading.reach
    written = Span.of(row.value.days)
    span = reach.span_of(written, subject)
    if not span:
        return None
    if not stored:
        if span.start == BEGINNING and not reach.is_first:
            raise InputError(msg('the case has no readings to show from when it applies. Fill in "from".'))
        return span.days

    known = Span.of(stored.days)
    if written.start == BEGINNING:
        span = Span(min(span.start, known.start), span.end)
    start, end = _beside_other_months(stored, span, subject, reach)
    was_ended_in_portal = AuditEntry.objects.filter(action="end wire", subject=subject.key).exists()
    if was_ended_in_portal and end != known.end:
        ended = msg("A private-wire contract ends: {name}", name=str(stored))
        reach.contradict(subject.name, [(Span(min(end, known.end), max(end, known.end)), "supplied")], ended, row.place)
        end = known.end
    return Span(start, end).days if start < end else None


def _beside_other_months(stored: WireContract, span: Span, subject: Subject, reach: Reach) -> tuple[datetime, datetime]:
    """Its start and end, with the stored days that lie before the case's months or that a later case spoke of."""
    known = Span.of(stored.days)
    kept = [span]
    if reach.months and known.start < reach.months.start and _has_readings_before(stored, reach.months.start):
        kept.append(Span(known.start, min(known.end, reach.months.start)))
    limit = reach.limit(subject, span.start)
    if limit < known.end:
        kept.append(Span(limit, known.end))
    whole = joined(kept)
    if len(whole) > 1:
        raise InputError(
            msg(
                "contract {code} would have a gap, as other months rest on it. "
                "Give it a last day, and add a row with a new code for the later days.",
                code=stored.code,
            )
        )
    return whole[0].start, whole[0].end


def _has_readings_before(stored: WireContract, moment: datetime) -> bool:
    return ReadingBlock.objects.filter(meter__code=stored.meter_code, month__lt=moment.date()).exists()


def _refuse_rewriting(stored: WireContract, fields: set[str], case: Case) -> None:
    months = ReadingBlock.objects.filter(meter__code=stored.meter_code).values_list("month", flat=True).distinct()
    others = [day for day in months if Month.of(day).days.overlap(stored.days) and Month.of(day) not in case.months]
    if others and fields & _DECIDES_MONEY:
        raise InputError(
            msg(
                "contract {code} is stored on other terms, which other months rest on. "
                "Give it a last day, and add a row with a new code for the new terms.",
                code=stored.code,
            )
        )


def _values(wire: WireRow, stored: WireContract | None, owners: Owners) -> Values:
    values = {name: value for name, value in asdict(wire).items() if name not in _NOT_COLUMNS}
    values["distributor"], _ = distributor_named(wire.distributor)
    seller_kind = Organisation.Kind.ZONE_RETAILER if wire.seller_is_zone else Organisation.Kind.GENERATOR
    seller = _Named(seller_kind, wire.seller, wire.seller_tax_code)
    values["seller"] = _company(seller, wire.code, stored.seller if stored else None, owners)
    if wire.sale is Sale.SURPLUS_TO_EVN:
        values["buyer"] = _grid_buyer(wire, stored, values["distributor"])
    else:
        is_customer = wire.sale is Sale.SUPPLY and not wire.buyer_is_zone
        kind = Organisation.Kind.CUSTOMER if is_customer else Organisation.Kind.ZONE_RETAILER
        values["buyer"] = _company(
            _Named(kind, wire.buyer, wire.buyer_tax_code), wire.code, stored.buyer if stored else None, owners
        )
    if stored and wire.voltage_kv is None:
        values["voltage_kv"] = stored.voltage_kv
    if wire.payment_days is None:
        values["payment_days"] = stored.payment_days if stored else settings.DPPA_PAYMENT_DAYS
    return values


def _grid_buyer(wire: WireRow, stored: WireContract | None, distributor: Organisation) -> Organisation:
    """A stored contract with EVN does not change by itself (243 art. 3.1)."""
    is_evns = stored is not None and stored.buyer.kind == Organisation.Kind.EVN and stored.signed_on == wire.signed_on
    if is_evns or not sells_to_distributor(wire.sale, wire.signed_on, settings.DPPA_RULES):
        return the_evn()
    return distributor


def _company(named: _Named, wire: str, current: Organisation | None, owners: Owners) -> Organisation:
    """By tax code, else by name, either of which it may have had earlier. `current` is the stored contract's."""
    kind, name, tax_code = named
    if current and owners.once_went_by([current], name=name, tax_code=tax_code):
        return current
    known = Organisation.objects.filter(kind=kind).order_by("pk")
    if tax_code:
        found = known.filter(tax_code=tax_code).first() or known.filter(name=name, tax_code="").first()
    else:
        found = known.filter(name=name).first() or owners.once_went_by(list(known), name=name, tax_code="")
    if found:
        return found
    if current and not (tax_code and current.tax_code):
        raise InputError(sale_or_rename(wire, current.name, name))
    if not name:
        raise InputError(msg("no company has the tax code {code}. Correct it, or name the company.", code=tax_code))
    code = unused_code(kind, tax_code or slugify(name).upper()[:60] or kind)
    return Organisation.objects.create(kind=kind, code=code, name=name, tax_code=tax_code)
