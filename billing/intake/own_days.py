"""An upload may only speak of its organisation's own days, and never over the operator's readings."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from billing.intake.permissions import rate_refusal
from contracts.models import ForwardContract
from contracts.tenure import time_of
from dppa.accounts.models import Organisation, User
from dppa.language.messages import InputError, Message, msg, some
from dppa.market.models import EnteredRate
from dppa.metering.custody import Custody
from dppa.metering.models import MonthlyRegister, ReadingBlock
from dppa.settlement.history import mask_of
from dppa.settlement.periods import Mask, Month
from dppa.sheets.meters.readings import Readings
from dppa.sheets.records import Row
from dppa.sheets.registers import MonthRegister
from dppa.sheets.schedules import Schedules
from dppa.versions.ledger import sole_writer, withdraw
from dppa.versions.models import Version
from dppa.versions.pending import Pending


def readings_of_others(readings: Readings, organisation: Organisation | None) -> Iterator[Message]:
    custody = Custody(organisation, readings.places)
    for code, place in readings.places.items():
        for channel in (readings.active, readings.reactive):
            for month, series in channel.get(code, {}).items():
                foreign = series.present & ~custody.supplied(code, month)
                if foreign.any():
                    yield _not_ours(place, msg("Meter {code}", code=code), month, foreign)


def registers_of_others(rows: Sequence[Row[MonthRegister]], organisation: Organisation | None) -> Iterator[Message]:
    """A register is read when its month ends, by whoever has the meter then."""
    custody = Custody(organisation, (row.value.meter for row in rows))
    for row in rows:
        month = row.value.month
        supplied = custody.supplied(row.value.meter, month)
        if not supplied[-1]:
            yield _not_ours(row.place, msg("Meter {code}", code=row.value.meter), month, ~supplied)


def schedules_of_others(schedules: Schedules, organisation: Organisation | None) -> Iterator[Message]:
    if organisation is None:
        return
    for code, contract in ForwardContract.objects.in_bulk(list(schedules.places), field_name="code").items():
        ours = time_of(contract, organisation)
        for channel in (schedules.wh, schedules.prices):
            for month, series in channel.get(code, {}).items():
                foreign = series.present & ~mask_of(ours, month)
                if foreign.any():
                    yield _not_ours(schedules.places[code], msg("Contract {code}", code=code), month, foreign)


def beneath_the_operators(pending: Sequence[Pending], version: int, organisation: Organisation | None) -> list[Pending]:
    """The party that is paid on a reading cannot replace the operator's, which stays on top even where they agree."""
    if organisation is None or organisation.kind != Organisation.Kind.GENERATOR:
        return list(pending)
    kept = []
    problems = []
    for item in pending:
        operators = _operators_half_hours(item, version) if item.model is ReadingBlock else item.month.never
        contested = item.incoming.present & (item.incoming.values != item.current.values) & operators
        if contested.any():
            problems.append(
                msg(
                    "The operator has supplied other readings of meter {code} for {when}. "
                    "Take those half-hours out, or ask the operator to correct them.",
                    code=item.subject,
                    when=some(span.describe() for span in item.month.spans(contested)),
                )
            )
        kept.append(replace(item, incoming=item.incoming.only(~operators)))
    if problems:
        raise InputError(*problems)
    return [item for item in kept if item.incoming.stated.any()]


def is_operators_first_word(pending: Sequence[Pending], version: int, organisation: Organisation | None) -> bool:
    """Its readings are stored even where they change nothing, so that the plant can no longer overlay them."""
    if organisation is None or not organisation.is_operator:
        return False
    readings = [item for item in pending if item.model is ReadingBlock]
    return any((item.incoming.present & ~_operators_half_hours(item, version)).any() for item in readings)


def withdraw_own(version: Version, by: User, *, reason: str) -> Version:
    """An import that speaks of days which have since become another's stays."""
    with sole_writer():
        if not by.member_of.is_operator and _reaches_others(version, by.member_of):
            raise InputError(
                msg("Some of its days are now another organisation's. Upload corrections for your own days instead.")
            )
        return withdraw(version, by, reason=reason)


def _reaches_others(version: Version, organisation: Organisation) -> bool:
    blocks = list(ReadingBlock.objects.filter(version=version).select_related("meter"))
    registers = list(MonthlyRegister.objects.filter(version=version).select_related("meter"))
    custody = Custody(organisation, {block.meter.code for block in blocks} | {row.meter.code for row in registers})
    for block in blocks:
        if (block.series.present & ~custody.supplied(block.meter.code, Month.of(block.month))).any():
            return True
    if not all(custody.supplied(row.meter.code, Month.of(row.month))[-1] for row in registers):
        return True
    rates = EnteredRate.objects.filter(version=version).exclude(site="")
    return any(rate_refusal(row.rate, organisation) for row in rates)


def _operators_half_hours(item: Pending, version: int) -> Mask:
    blocks = ReadingBlock.objects.as_of(version).filter(month=item.month.first_day, channel=item.channel, **item.owner)
    stated = item.month.never
    for block in blocks.filter(version__organisation__kind=Organisation.Kind.OPERATOR):
        stated = stated | block.series.stated
    return stated


def _not_ours(place: Message, subject: Message, month: Month, where: Mask) -> Message:
    problem = msg(
        "{subject} is not your organisation's for {when}. Take those half-hours out.",
        subject=subject,
        when=some(span.describe() for span in month.spans(where)),
    )
    return msg("{place}: {text}", place=place, text=problem)
