"""A month's work list. Only missing or negative input holds a bill; the rest are warnings."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from django.db.models import prefetch_related_objects

from billing.intake.coverage import MeterMonth, elapsed, meter_months, with_parties
from billing.intake.idle import unclaimed_time
from billing.models import Acknowledgement
from contracts.models import Plant
from contracts.terms import halts_of
from dppa.accounts.audit import audit
from dppa.accounts.models import Organisation, User
from dppa.language.messages import Message, msg
from dppa.market.prices import above_cap, stored_prices
from dppa.metering import validation
from dppa.metering.models import Meter
from dppa.settlement.exact import Integers
from dppa.settlement.parties import Technology
from dppa.settlement.periods import Mask, Month, Span
from dppa.settlement.plants import over_capacity


@dataclass(frozen=True)
class Check:
    key: str
    title: Message
    advice: Message
    holds: bool = False


GAP = Check("gap", msg("Missing readings"), msg("Upload the readings, or approve an estimate."), holds=True)
NEGATIVE = Check(
    "negative", msg("Negative readings"), msg("Upload correct readings, or approve an estimate."), holds=True
)
IDLE = Check(
    "idle",
    msg("Energy on a meter that measures no one"),
    msg("Give the meter back to its party, withdraw the readings, or set them aside on the meter's page."),
    holds=True,
)
NO_PRICE = Check("no_price", msg("Missing spot prices"), msg("The operator must upload them."), holds=True)
OWN_USE = Check("own_use", msg("Negative output"), msg("Usually the plant's own use. A negative sum counts as 0."))
SPIKE = Check("spike", msg("Spike"), msg("Over three times the month's usual high. Check the reading."))
FLAT = Check("flat", msg("Flat run"), msg("The same value for six hours or more. The meter may be stuck."))
OVER_CAPACITY = Check("capacity", msg("Output over capacity"), msg("Check the unit and the multiplier."))
NIGHT = Check("night", msg("Solar output at night"), msg("The times may be shifted, or the channel wrong."))
BACKUP = Check("backup", msg("Main and backup meter differ"), msg("They are over 1% apart. Have both checked."))
CFMP = Check("cfmp", msg("CFMP is not k × FMP"), msg("They are over 0.1 VND/kWh apart. Check the prices."))
CAP = Check(
    "cap",
    msg("Price above the cap"),
    msg("SMP is above the year's cap, which is unverified. Where only FMP is given, CAN may explain it."),
)


@dataclass(frozen=True)
class WorkItem:
    check: Check
    meter: Meter | None  # None for prices
    parties: Sequence[object]
    spans: tuple[Span, ...]
    fingerprint: str

    @property
    def intervals(self) -> int:
        return sum(span.intervals for span in self.spans)

    @property
    def whole_span(self) -> Span:
        return Span(self.spans[0].start, self.spans[-1].end)


def work_list(organisation: Organisation, month: Month, version: int, now: datetime) -> list[WorkItem]:
    """For the meters that it answers for, and the prices. What holds a bill comes first."""
    own = with_parties(Meter.objects.answered_for_by(organisation))
    meters = meter_months(list(own), month, version, now, organisation)
    by_code = {entry.meter.code: entry for entry in meters}
    items = [item for entry in meters if not entry.is_backup for item in _meter_items(entry, by_code)]
    items += _capacity_items(meters)
    items += _idle_items(meters, month)
    items += _price_items(month, version, now)
    return sorted(items, key=lambda item: not item.check.holds)


def acknowledgements(organisation: Organisation, month: Month) -> dict[str, Acknowledgement]:
    rows = Acknowledgement.objects.filter(organisation=organisation, month=month.first_day)
    return {row.fingerprint: row for row in rows.select_related("checked_by")}


def acknowledge(item: WorkItem, month: Month, user: User) -> None:
    _, created = Acknowledgement.objects.get_or_create(
        organisation=user.organisation,
        month=month.first_day,
        fingerprint=item.fingerprint,
        defaults={"checked_by": user},
    )
    if created:
        audit(
            user, "check warning", f"meter {item.meter}" if item.meter else "prices", after=[item.check.key, item.spans]
        )


def _item(
    check: Check,
    month: Month,
    where: Mask,
    values: Integers,
    meter: Meter | None = None,
    parties: Sequence[object] = (),
) -> Iterator[WorkItem]:
    if where.any():
        seen = f"{check.key} {meter}".encode() + where.tobytes() + values[where].tobytes()
        yield WorkItem(check, meter, parties, month.spans(where), hashlib.sha256(seen).hexdigest())


def _meter_items(entry: MeterMonth, by_code: Mapping[str, MeterMonth]) -> Iterator[WorkItem]:
    meter, series = entry.meter, entry.series
    findings = {
        GAP: series.missing,
        OWN_USE if meter.measures_output else NEGATIVE: series.negative,
        SPIKE: validation.spikes(series),
        FLAT: validation.flat_runs(series, zero_is_normal=meter.measures_output),
    }
    if any(isinstance(party, Plant) and party.technology == Technology.SOLAR for party in entry.parties):
        findings[NIGHT] = validation.night_output(series)
    if entry.backup in by_code:
        findings[BACKUP] = validation.backup_mismatch(series, by_code[entry.backup].series)
    for check, where in findings.items():
        yield from _item(check, entry.month, where & entry.due, series.values, meter, entry.parties)


def _capacity_items(meters: Sequence[MeterMonth]) -> Iterator[WorkItem]:
    by_plant: dict[Plant, list[MeterMonth]] = {}
    for entry in meters:
        for party in entry.parties:
            if isinstance(party, Plant) and not entry.is_backup:
                by_plant.setdefault(party, []).append(entry)
    prefetch_related_objects(list(by_plant), "rows")
    for plant, entries in by_plant.items():
        output = np.sum([entry.series.filled() * entry.due for entry in entries], axis=0)
        first = entries[0]
        where = first.month.never
        for row in plant.rows.all():
            where = where | (over_capacity(output, row.capacity_mw) & first.month.mask(row.span))
        yield from _item(OVER_CAPACITY, first.month, where, output, first.meter, [plant])


def _idle_items(meters: Sequence[MeterMonth], month: Month) -> Iterator[WorkItem]:
    by_code = {entry.meter.code: entry for entry in meters}
    for code, where in unclaimed_time(by_code, month).items():
        entry = by_code[code]
        yield from _item(IDLE, month, where & (entry.series.values > 0), entry.series.values, entry.meter)


def _price_items(month: Month, version: int, now: datetime) -> Iterator[WorkItem]:
    prices = stored_prices(month, version)
    is_wanted = elapsed(month, now) & ~halts_of(month).where  # A suspended market has no prices of its own.
    yield from _item(NO_PRICE, month, prices.incomplete & is_wanted, prices.fmp.values)
    yield from _item(CFMP, month, prices.inconsistent, prices.cfmp.values)
    yield from _item(CAP, month, above_cap(prices, month), prices.fmp.values)
