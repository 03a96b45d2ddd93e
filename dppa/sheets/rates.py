"""Tables of rates that a user enters."""

from collections.abc import Iterable, Iterator

from dppa.language.messages import InputError, msg
from dppa.settlement.exact import PRICE_PLACES
from dppa.settlement.rates import RETAIL_RATES, Rate, RateName, Source, Standing, rate_fault, rate_places
from dppa.sheets.grid import Cell, Grid, as_text
from dppa.sheets.headings import PERIOD_HEADINGS, SITE, names
from dppa.sheets.options import Options, Report
from dppa.sheets.records import Record, Row, Schema, overlaps, read_records
from dppa.sheets.table import Table
from dppa.sheets.text import squash

RATE_NAMES = {
    RateName.SERVICE: names("service, dịch vụ, chi phí dịch vụ, dịch vụ hệ thống điện, c_dppa"),
    RateName.OFFSET: names("offset, chênh lệch, bù trừ chênh lệch, p_cl"),
    RateName.KPP_MV: names("kpp_mv, kpp trung áp"),
    RateName.KPP_HV: names("kpp_hv, kpp cao áp"),
    RateName.VAT_PERCENT: names("vat_percent, vat, thuế gtgt, thuế suất"),
    RateName.RETAIL_NORMAL: names("retail_normal, bình thường, giá bình thường, giờ bình thường"),
    RateName.RETAIL_OFFPEAK: names("retail_offpeak, thấp điểm, giá thấp điểm, giờ thấp điểm"),
    RateName.RETAIL_PEAK: names("retail_peak, cao điểm, giá cao điểm, giờ cao điểm"),
}


def _loss_factors(table: Table) -> Iterator[Cell]:
    rows = range(len(table.body))
    return (table["value"][n] for n in rows if squash(as_text(table["name"][n])).startswith("kpp"))


RATES = Schema(
    headings={
        "name": names("name, rate, tên, khoản mục, loại"),
        "value": names("value, giá trị, đơn giá"),
        **PERIOD_HEADINGS,
        "site": SITE,
        "source": names("source, document, nguồn, văn bản, căn cứ"),
    },
    required=("name", "value"),
    numbers=("value",),
    dates=("from", "to"),
    small=_loss_factors,
)


def read_rates(grids: Iterable[Grid], options: Options, report: Report) -> list[Row[Rate]]:
    rows = read_records(grids, RATES, _rate, options, report)
    refuse_overlapping_rates(rows)
    return rows


def refuse_overlapping_rates(rows: Iterable[Row[Rate]]) -> None:
    if problems := overlaps(rows, key=lambda r: (r.name, r.site), days=lambda r: r.days, what=msg("this rate")):
        raise InputError(*problems)


def _rate(record: Record) -> Rate:
    name, value = record.choice("name", RATE_NAMES), record.number("value")
    if rate_places(name) == PRICE_PLACES:
        value = record.rounded("value", value, PRICE_PLACES)
    if fault := rate_fault(name, value):
        raise record.error(fault)
    if name in RETAIL_RATES.values():
        record.doubt_small_price("value", value)
    return Rate(
        name=name,
        value=value,
        days=record.days(),
        site=record.code("site") if record.has("site") else None,
        source=Source(record.optional_text("source"), Standing.ENTERED),
    )
