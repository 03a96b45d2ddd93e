"""An upload may only speak of its organisation's own days, and never over the operator's readings."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from contracts.models import ForwardContract
from contracts.tenure import time_of
from dppa.accounts.models import Organisation
from dppa.language.messages import InputError, Message, msg, some
from dppa.metering.custody import Custody
from dppa.metering.models import ReadingBlock
from dppa.settlement.history import mask_of
from dppa.settlement.periods import Mask, Month
from dppa.sheets.meters.readings import Readings
from dppa.sheets.records import Row
from dppa.sheets.registers import MonthRegister
from dppa.sheets.schedules import Schedules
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
