"""A case that has been read, and one month of it as the engine's input."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from dppa.settlement.history import sides_of_bill
from dppa.settlement.inputs import MonthInputs, Terms
from dppa.settlement.limits import Limit
from dppa.settlement.meter_notes import MeterNote, Use, meter_notes
from dppa.settlement.parties import Contract, PartyKind, Plant, Site, Suspension, Wire
from dppa.settlement.periods import INTERVALS_PER_DAY, Days, Month, Span
from dppa.settlement.prices import SpotPrices
from dppa.settlement.rates import Rate, TimeBands
from dppa.settlement.series import Series
from dppa.sheets.cases.parties import ContractRow, Details
from dppa.sheets.cases.wires import WireRow
from dppa.sheets.intervals import Monthly
from dppa.sheets.meters.readings import Readings
from dppa.sheets.records import Row
from dppa.sheets.registers import MonthRegister
from dppa.sheets.schedules import Schedules
from dppa.sheets.sources import SourceFile


@dataclass(kw_only=True)
class Case:
    name: str
    files: Sequence[SourceFile]
    tables: frozenset[str]
    plants: Sequence[Row[tuple[Plant, Details]]]
    sites: Sequence[Row[tuple[Site, Details]]]
    contracts: Sequence[Row[ContractRow]]
    prices: Mapping[Month, SpotPrices]
    readings: Readings
    schedules: Schedules = field(default_factory=Schedules)
    registers: Sequence[Row[MonthRegister]] = ()
    rates: Sequence[Row[Rate]] = ()
    suspensions: Sequence[Row[Suspension]] = ()
    wires: Sequence[Row[WireRow]] = ()

    @property
    def parties(self) -> Sequence[Row[tuple[Plant, Details]] | Row[tuple[Site, Details]]]:
        return [*self.plants, *self.sites]

    @property
    def meters(self) -> set[str]:
        listed = {meter for row in self.parties for meter in (*row.value[0].meters, *row.value[1].backup_meters)}
        return listed.union(*(row.value.meters for row in self.wires))

    @property
    def months(self) -> list[Month]:
        """Those for which it has readings."""
        return sorted({month for monthly in self.readings.active.values() for month in monthly})

    @cached_property
    def days(self) -> Days | None:
        """From its first month to its last. A few readings that spill into another month do not count."""
        filled = (
            m
            for monthly in self.readings.active.values()
            for m, s in monthly.items()
            if s.present.sum() >= INTERVALS_PER_DAY
        )
        months = sorted(filled)
        return Days(months[0].first_day, months[-1].days.end) if months else None

    @cached_property
    def terms(self) -> Terms:
        by_code: dict[str, list[ContractRow]] = {}
        for row in self.contracts:
            by_code.setdefault(row.value.code, []).append(row.value)
        return Terms(
            plants=tuple(row.value[0] for row in self.plants),
            sites=tuple(row.value[0] for row in self.sites),
            contracts=tuple(
                Contract(code=code, plant=rows[0].plant, site=rows[0].site, periods=tuple(r.period for r in rows))
                for code, rows in by_code.items()
            ),
            suspensions=tuple(row.value for row in self.suspensions),
            rates=tuple(row.value for row in self.rates),
            meter_notes=self._meter_notes(),
        )

    def _meter_notes(self) -> tuple[MeterNote, ...]:
        if not any(row.value[0].days.end for row in self.parties):  # No meter's use ever ends.
            return ()
        uses = []
        for row in self.parties:
            party, details = row.value
            payer = sides_of_bill(party) if isinstance(party, Site) else None
            use = partial(Use, kind=party.kind, party=party.code, span=party.span, payer=payer)
            uses += [use(meter=meter) for meter in party.meters]
            uses += [use(meter=meter, is_backup=True) for meter in details.backup_meters]
        for wire in (row.value for row in self.wires):
            use = partial(Use, kind=PartyKind.WIRE, party=wire.code, span=Span.of(wire.days))
            uses += [use(meter=meter) for meter in wire.meters]
        return meter_notes(uses)

    def inputs(
        self,
        month: Month,
        *,
        published: Sequence[Rate],
        hours: Sequence[TimeBands],
        wires: Sequence[Wire] = (),
        limits: Sequence[Limit] = (),
    ) -> MonthInputs:
        """`wires` are the case's own, with the year's limits."""

        def of_month(series: Mapping[str, Monthly]) -> dict[str, Series]:
            return {code: monthly[month] for code, monthly in series.items() if month in monthly}

        def prices_of(wanted: Month) -> SpotPrices:
            return self.prices.get(wanted) or SpotPrices.of({}, wanted)

        terms = replace(
            self.terms,
            rates=(*published, *self.terms.rates),
            hours=tuple(hours),
            wires=tuple(wires),
            limits=tuple(limits),
        )
        inputs = MonthInputs(
            month=month,
            terms=terms,
            prices=prices_of(month),
            readings=of_month(self.readings.active),
            reactive=of_month(self.readings.reactive),
            registers={row.value.meter: row.value.by_band for row in self.registers if row.value.month == month},
            scheduled_wh=of_month(self.schedules.wh),
            scheduled_prices=of_month(self.schedules.prices),
        )
        return inputs.with_borrowed_prices(prices_of)
