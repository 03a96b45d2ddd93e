"""Reading one file of an import, for the organisation that brings it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from billing.intake.own_days import readings_of_others, registers_of_others, schedules_of_others
from billing.intake.permissions import foreign_codes, own_contracts, own_meters, rate_refusal
from dppa.accounts.models import Organisation
from dppa.language.messages import InputError, msg
from dppa.metering.habits import layout_of, with_habits
from dppa.settlement.periods import Month
from dppa.settlement.prices import SpotPrices
from dppa.settlement.rates import Rate
from dppa.sheets.grid import Grid
from dppa.sheets.limits import Limits
from dppa.sheets.meters.readings import Readings, read_meter_grids
from dppa.sheets.options import Options, Report
from dppa.sheets.prices import read_prices
from dppa.sheets.rates import read_rates
from dppa.sheets.records import Row
from dppa.sheets.registers import MonthRegister, read_registers
from dppa.sheets.schedules import Schedules, read_schedules
from dppa.sheets.sources import SourceFile, read_grids
from dppa.versions.models import Version


@dataclass(kw_only=True)
class ReadFile:
    """One of the five contents is filled, or `error` says why none is."""

    file: SourceFile
    options: Options
    organisation: Organisation | None = None  # None: an administrator at the command line
    remembered: bool = False  # some of the options come from an earlier import
    layout: str = ""
    report: Report = field(default_factory=Report)
    error: InputError | None = None
    readings: Readings = field(default_factory=Readings)
    prices: dict[Month, SpotPrices] = field(default_factory=dict)
    schedules: Schedules = field(default_factory=Schedules)
    registers: Sequence[Row[MonthRegister]] = ()
    rates: Sequence[Row[Rate]] = ()


def read_file(
    kind: str,
    file: SourceFile,
    options: Options,
    organisation: Organisation | None,
    limits: Limits,
    *,
    habits: bool = True,
) -> ReadFile:
    read = ReadFile(file=file, options=options, organisation=organisation)
    try:
        grids = list(read_grids(file, limits))
        if kind == Version.Kind.READINGS:
            read.layout = layout_of(grids[0])
            if habits:
                read.options = with_habits(options, grids, own_meters(organisation))
                read.remembered = read.options != options
        _read_content(read, kind, grids, organisation, limits)
    except InputError as error:
        read.error = error
    return read


def _read_content(
    read: ReadFile, kind: str, grids: list[Grid], organisation: Organisation | None, limits: Limits
) -> None:
    options, report = read.options, read.report
    problems = []
    if kind == Version.Kind.READINGS:
        read.readings = read_meter_grids(grids, options, report, limits)
        problems = list(foreign_codes(read.readings.places, own_meters(organisation)))
        problems = problems or list(readings_of_others(read.readings, organisation))
    elif kind == Version.Kind.REGISTERS:
        read.registers = read_registers(grids, options, report)
        problems = list(foreign_codes({row.value.meter: row.place for row in read.registers}, own_meters(organisation)))
        problems = problems or list(registers_of_others(read.registers, organisation))
    elif kind == Version.Kind.PRICES:
        read.prices = read_prices(grids, options, report, limits)
    elif kind == Version.Kind.SCHEDULES:
        read.schedules = read_schedules(grids, options, report, limits)
        problems = list(foreign_codes(read.schedules.places, own_contracts(organisation)))
        problems = problems or list(schedules_of_others(read.schedules, organisation))
    else:
        read.rates = read_rates(grids, options, report)
        problems = [row.says(refusal) for row in read.rates if (refusal := rate_refusal(row.value, organisation))]
    if problems:
        raise InputError(*problems)
    if not (read.readings.meter_months or read.prices or read.schedules.places or read.registers or read.rates):
        raise grids[0].error(msg("there are no values in it. Export the file again."))
