"""Tables of meters' monthly register energy, by time band."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from dppa.language.messages import InputError, msg
from dppa.settlement.exact import ENERGY_PLACES, MOST_KWH, scaled
from dppa.settlement.periods import Month
from dppa.settlement.rates import Band
from dppa.sheets.bounded import Range
from dppa.sheets.grid import Grid
from dppa.sheets.headings import METER, names
from dppa.sheets.options import Options, Report
from dppa.sheets.records import Record, Row, Schema, overlaps, read_records

BAND_COLUMNS = ("normal_kwh", "offpeak_kwh", "peak_kwh")
MONTH_ENERGY = Range(ENERGY_PLACES, Decimal(0), Decimal(MOST_KWH * 31 * 48))
REGISTERS = Schema(
    headings={
        "meter": METER,
        "month": names("month, tháng, kỳ"),
        "normal_kwh": names("normal_kwh, normal, bình thường, giờ bình thường, bt"),
        "offpeak_kwh": names("offpeak_kwh, offpeak, thấp điểm, giờ thấp điểm, td"),
        "peak_kwh": names("peak_kwh, peak, cao điểm, giờ cao điểm, cd"),
    },
    required=("meter", "month", *BAND_COLUMNS),
    numbers=BAND_COLUMNS,
    dates=("month",),
)


@dataclass(frozen=True)
class MonthRegister:
    meter: str
    month: Month
    normal_wh: int
    offpeak_wh: int
    peak_wh: int

    @property
    def by_band(self) -> dict[Band, int]:
        return {Band.NORMAL: self.normal_wh, Band.OFFPEAK: self.offpeak_wh, Band.PEAK: self.peak_wh}


def read_registers(grids: Iterable[Grid], options: Options, report: Report) -> list[Row[MonthRegister]]:
    rows = read_records(grids, REGISTERS, _register, options, report)
    refuse_repeated_registers(rows)
    return rows


def refuse_repeated_registers(rows: Iterable[Row[MonthRegister]]) -> None:
    if problems := overlaps(rows, key=lambda r: r.meter, days=lambda r: r.month.days, what=msg("this meter")):
        raise InputError(*problems)


def _register(record: Record) -> MonthRegister:
    energy = (scaled(record.number(name, MONTH_ENERGY), ENERGY_PLACES) for name in BAND_COLUMNS)
    return MonthRegister(record.code("meter"), record.month("month"), *energy)
