"""A row for each interval, and a column for each meter."""

import re
from collections.abc import Mapping
from dataclasses import replace

from dppa.language.messages import msg
from dppa.sheets.grid import Column, quoted
from dppa.sheets.meters.context import meter_in, multipliers
from dppa.sheets.meters.layout import Layout, Stream, rows_with_values, values_of
from dppa.sheets.meters.measures import is_beside_energy, measure_of, names_direction, settled_measure
from dppa.sheets.numbers import MARK_LABELS, decimal_mark, is_number
from dppa.sheets.options import Options, Report
from dppa.sheets.sums import check_row_sums, check_sums
from dppa.sheets.table import Table, is_total_label
from dppa.sheets.text import fold, without_brackets
from dppa.sheets.timeline import read_timeline

_UNIT_BESIDE = re.compile(r"[ _.:/-]+([kmg]?wh|[km]w)$|^([kmg]?wh|[km]w)[ _.:/-]+", re.IGNORECASE)
_METER_BEFORE = re.compile(r"^(meter|công tơ|điểm đo)[ :]+", re.IGNORECASE)
_PART_OF_ONE = re.compile(r"id|bt|cd|td|[pqsuiv][abc]?|pf|pac|pdc|(phase|pha|tariff|mppt) ?[0-9abc]+")


def code_in(label: str) -> str:
    """A heading without its unit. Under a heading that spans several columns, it is the lower one."""
    lower = [name for name in re.findall(r"\((.*?)\)", label) if not measure_of(f"({name})")]
    name = _UNIT_BESIDE.sub("", without_brackets(label).strip())
    if lower and (measure_of(name) or not name):
        name = lower[0]
    return _METER_BEFORE.sub("", name).strip()


def meters_across(table: Table, options: Options) -> dict[int, str]:
    """Each column's meter, where nothing else names one and the headings are codes. The user may pick one."""
    if options.column or "meter" in table or "channel" in table:
        return {}
    valued = {
        position: code_in(label)
        for position, label in table.free.items()
        if _may_be_energy(label) and any(map(is_number, table.body.columns[position].cells))
    }
    if options.meter:
        picked = {position: code for position, code in valued.items() if code == options.meter}
        return picked if len(picked) == 1 else {}
    if meter_in(table.titles) or len(valued) < 2 or not all(map(_is_code, valued.values())):
        return {}
    return valued


def read_meters_across(table: Table, meters: Mapping[int, str], options: Options, report: Report) -> Layout:
    _refuse_repeated_codes(table, meters)
    table = rows_with_values(table, list(meters))
    body = table.body
    mark = decimal_mark(body, [body.columns[position] for position in meters], options, report)
    timeline = read_timeline(table, options, report)
    total = next((n for n, label in table.free.items() if label and is_total_label(label)), None)
    # The other meters' columns are no statuses of this one.
    table = replace(table, positions={**table.positions, **{f"meter {code}": n for n, code in meters.items()}})
    streams = []
    for position, code in meters.items():
        measure = settled_measure(table.labels[position], table.titles, body, options)
        values = values_of(table, [position], mark, measure, report)
        factors = multipliers(table, mark, measure, options, report)
        streams.append(Stream(measure, Column.constant(code, len(body)), timeline, values, body.rows, factors))
        if not measure.register:
            check_sums(table, position, mark, report, is_power=measure.power)
    if total is not None and len(meters) > 1:
        check_row_sums(table, total, list(meters), mark, report)
    return Layout(streams, [msg("a column for each meter"), MARK_LABELS[mark]])


def _may_be_energy(label: str) -> bool:
    if not label or is_total_label(label) or is_beside_energy(label) or fold(label) in ("stt", "tt", "no"):
        return False
    found = measure_of(label)
    return not found.reactive if found else label == without_brackets(label)  # unlike SOC (%)


def _is_code(name: str) -> bool:
    """Not a word such as Import, nor a phase or a tariff of one meter."""
    if not name or measure_of(name) or names_direction(name) or _PART_OF_ONE.fullmatch(fold(name)):
        return False
    return " " not in name and (name.isupper() or any(map(str.isdigit, name)))


def _refuse_repeated_codes(table: Table, meters: Mapping[int, str]) -> None:
    codes = list(meters.values())
    for position, code in meters.items():
        if not code or codes.count(code) > 1:
            problem = msg(
                "the column {label} needs a meter's code of its own as its heading.",
                label=quoted(table.labels[position]),
            )
            raise table.body.error(problem)
