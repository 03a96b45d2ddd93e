"""What a sheet says around its values: the meter, the unit and the multiplier, in titles, sections or columns."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from dppa.language.messages import InputError, msg
from dppa.sheets.grid import Cell, Column, as_text, quoted
from dppa.sheets.headings import METER, MULTIPLIER
from dppa.sheets.meters.measures import Measure, measure_of
from dppa.sheets.numbers import is_number, parse_column, parse_number
from dppa.sheets.options import Options, Report, Undecided
from dppa.sheets.table import Table
from dppa.sheets.text import fold, squash

_FACTOR_WORDS = re.compile(
    r"\b(multipl\w*|(?<!power )(?<!load )(?<!loss )factor|ratio|constant"
    r"|he so(?! (cong suat|cos|ton that))|hs nhan|hsn|boi so|t[yi] so|t[yi] le bien|bien dong)\b"
    r"|^(scale|scaling|ct|ctr|vt|mf|k|ti|tu)(?= ?[0-9]|$)"
)
_RATIO_OR_TIMES = re.compile(r"[0-9]0 ?/ ?[15] ?A\b|(TI|CT) ?[0-9]+/[15]\b|\bx ?[0-9]+$")
_WITH_UNIT = re.compile(r"(.*[0-9]) ?([kmg]?w\.?h?|[km]varh?)", re.IGNORECASE)
_UNIT_WORD = re.compile(r"[km]?(wh?|varh?)( ?(giao|nhan))?")


def stated(texts: Sequence[str], labels: Collection[str]) -> Iterator[str]:
    """Each value given as "Label: value", in one cell or two."""
    known = {squash(label) for label in labels}
    for text, following in zip(texts, [*texts[1:], ""], strict=False):
        label, _, value = text.partition(":")
        if squash(label) in known and (value := value.strip() or following):
            yield value


def meter_in(texts: Sequence[str]) -> str | None:
    return next((code for code in stated(texts, METER) if " " not in code), None)


def with_context_columns(table: Table) -> Table:
    """Sections that each name a meter become a meter column, and a column of units says what each row holds."""
    if "meter" not in table:
        table = _with_section_meters(table)
    for position, column in enumerate(table.body.columns):
        units = [cell for cell in column.cells[:50] if isinstance(cell, str) and _UNIT_WORD.fullmatch(fold(cell))]
        if position in table.positions.values() or not units or len(units) < len(column.cells) - 2:
            continue
        if "channel" not in table:
            return replace(table, positions={**table.positions, "channel": position})
        active = [unit for unit in units if (found := measure_of(unit)) and not found.reactive]
        return replace(table, titles=[f"({unit})" for unit in active] + [t for t in table.titles if not measure_of(t)])
    return table


def with_units_out_of_cells(table: Table) -> Table:
    """From "12.5 kWh" in each cell to a number under a heading with that unit."""
    for position, label in table.free.items():
        column = table.body.columns[position]
        if not any(isinstance(cell, str) and _WITH_UNIT.fullmatch(cell) for cell in column.cells[:50]):
            continue
        parts = [_WITH_UNIT.fullmatch(cell) if isinstance(cell, str) else None for cell in column.cells]
        figures = [found if found and is_number(found[1]) else None for found in parts]
        units = {found[2].lower(): code for code, found in enumerate(figures) if found}
        named = measure_of(label)
        if not units:
            continue
        if len(units) > 1 or (named and named.unit and named.unit != _unit_of(next(iter(units)))):
            if named or len(table.free) == 1:
                raise _mixed_units(table, column, label, list(units.values())[-1])
            continue
        plain = column.rewritten(found[1] if found else cell for found, cell in zip(figures, column.cells, strict=True))
        labels = list(table.labels)
        labels[position] = label if named and named.unit else f"{label} ({next(iter(units))})"
        table = replace(table, body=table.body.with_column(position, plain), labels=labels)
    return table


def _unit_of(symbol: str) -> str | None:
    found = measure_of(f"({symbol})")
    return found.unit if found else None


def _mixed_units(table: Table, column: Column, label: str, code: int) -> InputError:
    problem = msg(
        "{cell} is in another unit than the rest of {label}. Convert the column to one unit.",
        cell=quoted(column.cells[code]),
        label=quoted(label),
    )
    return table.body.error(problem, column.first_with(code))


def multipliers(table: Table, mark: str, measure: Measure, options: Options, report: Report) -> list[Decimal] | None:
    """For each row. The file's own belongs to registers: energy that is printed beside one is already multiplied."""
    in_file = _multipliers_in_file(table, mark, options) if measure.register else None
    if not options.multiplier:
        return in_file
    if in_file and set(in_file) != {options.multiplier}:
        problem = msg(
            "the file gives another multiplier than the chosen {chosen}. Check it.", chosen=options.multiplier
        )
        report.warnings.append(table.body.place.says(problem))
    return [options.multiplier] * len(table.body)


def _with_section_meters(table: Table) -> Table:
    body = table.body
    labelled = np.zeros(len(body), dtype=bool)
    for column in body.columns:
        labelled |= column.where(
            isinstance(c, str) and not c[0].isdigit() and bool(meter_in([c, "?"])) for c in column.cells
        )
    codes: list[Cell] = [meter_in(table.titles)]
    owners = np.zeros(len(body), dtype=np.int32)
    for index in np.flatnonzero(labelled).tolist():
        codes.append(meter_in([as_text(cell) for cell in body.row(index) if cell is not None]))
        owners[index:] = len(codes) - 1
    if len(codes) == 1:
        return table
    return replace(
        table,
        body=replace(body, columns=[*body.columns, Column(owners, codes)]),
        labels=[*table.labels, "meter"],
        positions={**table.positions, "meter": len(body.columns)},
    )


def _multipliers_in_file(table: Table, mark: str, options: Options) -> list[Decimal] | None:
    if "multiplier" in table:
        column = table["multiplier"].filled_down()
        numbers = parse_column(table.body, column, mark)
    elif text := next(stated(table.titles, MULTIPLIER), None):
        column, numbers = Column.constant(text, len(table.body)), [parse_number(text, mark)]
    else:
        if not options.multiplier:
            _refuse_multiplier_in_other_words(table)
            _refuse_possible_multiplier(table)
        return None
    usable = [number for number in numbers if number and number > 0]
    if len(usable) == len(numbers):
        return [usable[code] for code in column.codes.tolist()]
    if options.multiplier:
        return None
    faulty = next(code for code, number in enumerate(numbers) if number not in usable)
    problem = msg("the multiplier must be above 0. Correct it, or give one with --multiplier.")
    raise Undecided(table.body.place.says(problem, table.body.rows[column.first_with(faulty)]), option="multiplier")


def _refuse_multiplier_in_other_words(table: Table) -> None:
    """A transformer's ratio may or may not be in the registers already."""
    for title, following in zip(table.titles, [*table.titles[1:], ""], strict=False):
        found = _FACTOR_WORDS.search(fold(title))
        figure = found and (
            re.search("[0-9].*", fold(title)[found.end() :]) or re.match("x? ?[0-9].*", fold(following))
        )
        if _RATIO_OR_TIMES.search(title) or (figure and figure[0] not in ("1", "1 0", "1 1")):
            problem = msg(
                "the title {title} may give the registers' multiplier. Give it, or 1 for none: --multiplier N.",
                title=quoted(title),
            )
            raise Undecided(table.body.place.says(problem), option="multiplier")


def _refuse_possible_multiplier(table: Table) -> None:
    """One number, the same in every row, under a heading that we do not know."""
    for position, label in enumerate(table.labels):
        cells = [cell for cell in table.body.columns[position].cells if cell is not None]
        unknown = position not in table.positions.values() and not measure_of(label) and not re.search("[0-9]", label)
        if unknown and len(cells) == 1 and is_number(cells[0]) and as_text(cells[0]) not in ("0", "1"):
            problem = msg(
                "column {label} may be the registers' multiplier. Give it, or 1 for none: --multiplier N.",
                label=quoted(label),
            )
            raise Undecided(table.body.place.says(problem), option="multiplier")
