"""Storing the inputs of the yearly rates, typed or from files."""

import re
from collections.abc import Mapping
from decimal import Decimal

from django.db import transaction

from billing.models import LossRates, OutputBlock, RateFigure
from billing.yearly.items import CHANNELS, ITEMS, MOST
from dppa.accounts.audit import audit
from dppa.accounts.models import User
from dppa.language.messages import InputError, Message, msg
from dppa.settlement.periods import Month
from dppa.settlement.series import Series
from dppa.settlement.yearly import loss_factors
from dppa.sheets.bounded import Range
from dppa.sheets.headings import names
from dppa.sheets.limits import UPLOAD_LIMITS
from dppa.sheets.meters.readings import read_meter_files
from dppa.sheets.options import Options, Report
from dppa.sheets.records import Record, Schema, read_records
from dppa.sheets.sources import SourceFile, read_grids
from dppa.versions.packing import pack

Figures = Mapping[tuple[str, str], Decimal]  # by item and period
PLACES = 6
YEAR = re.compile("20[0-9]{2}")
TABLE = Schema(
    headings={
        "item": names("item, khoản mục"),
        "period": names("period, kỳ"),
        "value": names("value, giá trị"),
        "description": names("description, diễn giải"),
    },
    required=("item", "period", "value"),
    numbers=("value",),
)


def submit_losses(by: User, *, year: int, **rates: Decimal) -> LossRates:
    if by.member_of.parent_id:
        raise InputError(msg("The power corporation submits the loss rates, for all its companies."))
    loss_factors(rates["hv_percent"], rates["mv_percent"])
    with transaction.atomic():
        audit(by, "submit losses", f"year {year}", after=rates)
        return LossRates.objects.create(distributor=by.member_of, year=year, author=by, **rates)


def stored_figures() -> Figures:
    return {(row.item, row.period): Decimal(row.value) for row in RateFigure.objects.order_by("pk")}


def stored_output(month: Month) -> dict[str, Series]:
    found: dict[str, Series] = {}
    for block in OutputBlock.objects.filter(month=month.first_day).order_by("pk"):
        found[block.channel] = block.series.over(found.get(block.channel) or Series.empty(month))
    return found


@transaction.atomic
def enter_figures(figures: Figures, by: User) -> int:
    """Returns how many were new or changed."""
    if faults := [fault for (item, period), value in figures.items() if (fault := _fault(item, period, value))]:
        raise InputError(*faults)
    stored = stored_figures()
    changed = {key: value for key, value in figures.items() if stored.get(key) != value}
    RateFigure.objects.bulk_create(
        RateFigure(item=item, period=period, value=f"{value:f}", author=by) for (item, period), value in changed.items()
    )
    if changed:
        audit(by, "enter figures", "yearly rates", after={" ".join(key): value for key, value in changed.items()})
    return len(changed)


def import_figures(file: SourceFile, by: User, options: Options, report: Report) -> int:
    """A row with no value is left out, so that the template can be filled in bit by bit."""
    figures: dict[tuple[str, str], Decimal] = {}
    for row in read_records(read_grids(file, UPLOAD_LIMITS), TABLE, _figure, options, report):
        key, value = row.value
        if value is not None and figures.setdefault(key, value) != value:
            raise InputError(row.says(msg("an earlier row has another value for this item and period. Keep one.")))
    return enter_figures(figures, by)


def import_output(file: SourceFile, by: User, options: Options, report: Report) -> int:
    """A meter file whose meters are named after the groups and profiles. Returns the half-hours that changed."""
    meters, changed = read_meter_files([file], options, report, UPLOAD_LIMITS).active, 0
    if unknown := sorted(code for code in meters if code.lower() not in CHANNELS):
        problem = msg(
            "{file}: {codes} is no group or profile. Use: {known}.", file=file.name, codes=unknown, known=[*CHANNELS]
        )
        raise InputError(problem)
    with transaction.atomic():
        for code, monthly in meters.items():
            for month, series in monthly.items():
                earlier = stored_output(month).get(code.lower()) or Series.empty(month)
                if count := int(series.differs_from(earlier).sum()):
                    first, data = pack(series)
                    OutputBlock.objects.create(
                        channel=code.lower(), month=month.first_day, first=first, data=data, author=by
                    )
                    changed += count
        if changed:
            audit(by, "enter figures", "yearly rates", after={"file": file.name, "half_hours": changed})
    return changed


IMPORTERS = {"figures": import_figures, "output": import_output}


def _figure(record: Record) -> tuple[tuple[str, str], Decimal | None]:
    item, period = record.choice("item", {key: [key] for key in ITEMS}), record.text("period")
    period = period if YEAR.fullmatch(period) else str(record.month("period"))
    value = record.number("value", Range(PLACES, -MOST, MOST)) if record.has("value") else None
    if value is not None and (fault := _fault(item, period, value)):
        raise record.error(fault)
    return (item, period), value


def _fault(key: str, period: str, value: Decimal) -> Message | None:
    item, yearly = ITEMS[key], bool(YEAR.fullmatch(period))
    if yearly and not item.yearly:
        return msg("{item} is given by month. Enter a month, such as 2025-07.", item=item.label)
    if not yearly and not item.monthly:
        return msg("{item} is given by year. Enter the year of the rates.", item=item.label)
    if value < 0 and not item.signed:
        return msg("{item} cannot be negative. Correct it.", item=item.label)
    return None
