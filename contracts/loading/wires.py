"""A case's private-wire contracts, as already agreed. New terms are a new contract, so a case can only correct one."""

from dataclasses import asdict

from django.conf import settings
from django.utils.text import slugify

from contracts.history.layers import Layer, Values
from contracts.loading.reach import Changed, Subject
from contracts.loading.source import Loading
from contracts.models import WireContract
from contracts.models.deeds import Status
from contracts.models.wires import OWN_CODE
from contracts.wires.recording import register_wire
from dppa.accounts.audit import audit
from dppa.accounts.models import AuditEntry, Organisation
from dppa.accounts.organisations import distributor_named, the_evn, unused_code
from dppa.language.messages import InputError, Message, msg
from dppa.metering.models import ReadingBlock
from dppa.settlement.parties import Sale
from dppa.settlement.periods import BEGINNING, FOREVER, Days, Month, Span
from dppa.sheets.cases.case import Case
from dppa.sheets.cases.wires import WireRow
from dppa.sheets.options import Report
from dppa.sheets.records import Row

_NOT_COLUMNS = ("code", "days", "seller_tax_code", "buyer_tax_code")
_DECIDES_MONEY = {
    *("seller", "buyer", "sale", "source", "region", "meter_code", "output_meter_code"),
    *("price", "offpeak_price", "peak_price", "new_hours_from"),
}


def store_wires(case: Case, report: Report, loading: Loading) -> int:
    """Returns how many were added or changed. One that a case leaves out stays."""
    changed = 0
    problems: list[Message] = []
    # Those that end come first, so that a successor finds their meter free.
    for row in sorted(case.wires, key=lambda row: Span.of(row.value.days).end):
        try:
            changed += _store(row, loading)
        except InputError as error:
            problems += map(row.says, error.problems)
    if problems:
        raise InputError(*problems)
    return changed


def _store(row: Row[WireRow], loading: Loading) -> bool:
    wire = row.value
    if wire.code.startswith(OWN_CODE):
        raise InputError(msg("codes that begin with {prefix} are the portal's own. Choose another.", prefix=OWN_CODE))
    stored = WireContract.objects.filter(given_code=wire.code).first()
    layers = [Layer(Span.of(stored.days), {})] if stored else []
    subject = Subject(f"wire {wire.code}", msg("Contract {code}", code=wire.code), layers)
    loading.reach.keys.add(subject.key)
    values = _values(wire, stored)
    days = _days(row, stored, subject, loading)
    if not days:
        return False
    values |= {"start": days.start, "end": days.end}
    before = {name: getattr(stored, name) for name in values} if stored else None
    if before == values:
        return False

    if stored and before:
        _refuse_rewriting(stored, {name for name in values if before[name] != values[name]}, loading.case)
    contract = stored or WireContract(given_code=wire.code, status=Status.AGREED)
    for name, value in values.items():
        setattr(contract, name, value)
    contract.save()
    register_wire(contract)
    loading.reach.changes.append(Changed(subject, Span.of(days), ("terms",), is_new=not stored))
    audit(loading.author, "load", subject.key, before=before, after=values)
    return True


def _days(row: Row[WireRow], stored: WireContract | None, subject: Subject, loading: Loading) -> Days | None:
    reach = loading.reach
    written = Span.of(row.value.days)
    span = reach.span_of(written, subject)
    if not span:
        return None
    if not stored:
        if span.start == BEGINNING and not reach.is_first:
            raise InputError(msg("the case has no readings to show from when it applies. Fill in `from`."))
        return span.days

    known = Span.of(stored.days)
    start = min(span.start, known.start) if written.start == BEGINNING else span.start
    is_cut_short = written.end == FOREVER and span.end != FOREVER
    end = max(span.end, known.end) if is_cut_short else span.end
    was_ended_in_portal = AuditEntry.objects.filter(action="end wire", subject=subject.key).exists()
    if was_ended_in_portal and end != known.end:
        ended = msg("A private-wire contract ends: {name}", name=str(stored))
        reach.contradict(subject.name, [(Span(min(end, known.end), max(end, known.end)), "supplied")], ended, row.place)
        end = known.end
    return Span(start, end).days if start < end else None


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


def _values(wire: WireRow, stored: WireContract | None) -> Values:
    values = {name: value for name, value in asdict(wire).items() if name not in _NOT_COLUMNS}
    values["distributor"], _ = distributor_named(wire.distributor)
    values["seller"] = _company(Organisation.Kind.GENERATOR, wire.seller, wire.seller_tax_code)
    if wire.sale is Sale.SURPLUS_TO_EVN:
        values["buyer"] = the_evn()
    else:
        kind = Organisation.Kind.CUSTOMER if wire.sale is Sale.SUPPLY else Organisation.Kind.ZONE_RETAILER
        values["buyer"] = _company(kind, wire.buyer, wire.buyer_tax_code)
    if wire.payment_days is None:
        values["payment_days"] = stored.payment_days if stored else settings.DPPA_PAYMENT_DAYS
    return values


def _company(kind: str, name: str, tax_code: str) -> Organisation:
    """By tax code, else by name."""
    known = Organisation.objects.filter(kind=kind).order_by("pk")
    if tax_code:
        found = known.filter(tax_code=tax_code).first() or known.filter(name=name, tax_code="").first()
    else:
        found = known.filter(name=name).first()
    if found:
        return found
    if not name:
        raise InputError(msg("no company has the tax code {code}. Correct it, or name the company.", code=tax_code))
    code = unused_code(kind, tax_code or slugify(name).upper()[:60] or kind)
    return Organisation.objects.create(kind=kind, code=code, name=name, tax_code=tax_code)
