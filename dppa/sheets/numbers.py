"""Numbers with either decimal mark and any grouping. The table's own cells decide which mark it uses."""

import re
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal

from dppa.language.messages import InputError, msg
from dppa.sheets.grid import Cell, Column, Grid, quoted
from dppa.sheets.options import Options, Report, Undecided
from dppa.sheets.text import unaccented
from dppa.sheets.unreadable import Unreadable

MARK_LABELS = {"point": msg("a decimal point"), "comma": msg("a decimal comma")}
LARGEST = Decimal(10) ** 15

_NO_VALUE = re.compile(r"#[a-z/0_]+[!?]?|n/?a|nan|null|none|-{1,3}|[–—]|err(or|:\d+)?|loi")
_EXCEL_ERROR = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!)|Err:\d+")
_DRESSING = re.compile(r"\s*(%|₫|đ|vnd|vnđ|đồng)$|^(₫|vnd)\s*", re.IGNORECASE)
_UNGROUPED = re.compile(r"-?[1-9][0-9]{3,}")


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?P<group>[{group} '’_])[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*"
    return re.compile(
        rf"(?P<sign>[-+]?) ?(?P<whole>{whole})?(?:[{mark}](?P<part>[0-9]*))?(?P<power>[eE][-+]?[0-9]{{1,2}})?"
    )


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}


def is_missing(cell: Cell) -> bool:
    """Empty, an Excel error, or a word for no value."""
    return cell is None or (
        isinstance(cell, str) and not cell[0].isdigit() and bool(_NO_VALUE.fullmatch(unaccented(cell)))
    )


def is_error(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_EXCEL_ERROR.fullmatch(cell))


def refuse_unless_code(grid: Grid, column: Column) -> None:
    """Any text can be a code, but not what a formula left in its place."""
    for code, cell in enumerate(column.cells):
        if isinstance(cell, Unreadable) or is_error(cell):
            refuse_failed_cell(grid, cell, column.first_with(code))


def refuse_failed_cell(grid: Grid, cell: Cell, index: int) -> None:
    grid.refuse_unreadable(cell, index)
    if is_error(cell):
        raise grid.error(
            msg("{cell} is an Excel error. Correct the formula, or type the value.", cell=quoted(cell)), index
        )


def last_digit(number: Decimal) -> Decimal:
    """What one step of its last printed digit is worth."""
    return Decimal(1).scaleb(min(int(number.as_tuple().exponent), 0))


def parse_number(cell: Cell, mark: str) -> Decimal | None:
    """None where the cell is no number under that mark."""
    if isinstance(cell, str):
        found = _PATTERNS[mark].fullmatch(cell) or _PATTERNS[mark].fullmatch(_undressed(cell))
        if not found or not (found["whole"] or found["part"]):
            return None
        whole = found["whole"].replace(found["group"], "") if found["group"] else found["whole"] or "0"
        part = f".{found['part']}" if found["part"] else ""
        cell = Decimal(f"{found['sign']}{whole}{part}{found['power'] or ''}")
    return cell if isinstance(cell, Decimal) and abs(cell) < LARGEST else None


def is_number(cell: Cell) -> bool:
    return any(parse_number(cell, mark) is not None for mark in _PATTERNS)


def decimal_mark(
    grid: Grid, columns: Sequence[Column], options: Options, report: Report, *, small: Iterable[Cell] = ()
) -> str:
    """`small` cells are known to be under 1000, as a loss factor is, so their mark is no grouping."""
    if options.decimal:
        return options.decimal
    proofs, doubtful = _evidence(columns, set(small))
    if len(proofs) == 2:
        (point, point_code), (comma, comma_code) = proofs["point"], proofs["comma"]
        raise grid.error(
            msg(
                "{comma} has a decimal comma, but {point} in row {row} has a decimal point. "
                "Write all the numbers the same way.",
                comma=quoted(comma[comma.first_with(comma_code)]),
                point=quoted(point[point.first_with(point_code)]),
                row=int(grid.rows[point.first_with(point_code)]),
            ),
            comma.first_with(comma_code),
        )
    if proofs:
        _refuse_half_converted(grid, columns, proofs)
        report.proved("decimal", next(iter(proofs)), grid)
        return next(iter(proofs))
    if not doubtful or (grid.separator == "," and "." in doubtful):
        return "point"
    if habit := report.habit("decimal", grid)[0]:
        return habit
    column, code = next(iter(doubtful.values()))
    cell = column[column.first_with(code)]
    problem = msg(
        "{cell} can be the whole number {whole} or a number with three decimals, and nothing in the table decides. "
        "Choose the decimal mark: --decimal point or --decimal comma.",
        cell=quoted(cell),
        whole=re.sub("[.,]", "", str(cell)),
    )
    raise Undecided(grid.place.says(problem, grid.rows[column.first_with(code)]), option="decimal")


def parse_column(grid: Grid, column: Column, mark: str) -> list[Decimal | None]:
    """The number in each distinct cell, or None where it is missing."""
    numbers = [parse_number(cell, mark) for cell in column.cells]
    bad = [code for code, number in enumerate(numbers) if number is None and not is_missing(column.cells[code])]
    if bad:
        raise not_a_number(grid, column[column.first_with(bad[0])], mark, column.first_with(bad[0]))
    return numbers


def not_a_number(grid: Grid, cell: Cell, mark: str, index: int) -> InputError:
    grid.refuse_unreadable(cell, index)
    return grid.error(
        msg(
            "{cell} is not a number with {mark}. Correct it, or leave it empty if the value is missing.",
            cell=quoted(cell),
            mark=MARK_LABELS[mark],
        ),
        index,
    )


def _undressed(text: str) -> str:
    """Without a currency or percent sign, and with accountants' negatives written plainly."""
    text = _DRESSING.sub("", text.replace("−", "-").replace("–", "-"))
    if text.startswith("(") and text.endswith(")"):
        return f"-{text[1:-1].strip()}"
    return f"-{text[:-1]}" if text.endswith("-") else text


Witnesses = dict[str, tuple[Column, int]]


def _evidence(columns: Sequence[Column], small: Collection[Cell]) -> tuple[Witnesses, Witnesses]:
    """A cell that proves each mark, and a doubtful cell for each character."""
    proofs: Witnesses = {}
    doubtful: Witnesses = {}
    ungrouped: Witnesses = {}
    for column in columns:
        here: Witnesses = {}
        for code, cell in enumerate(column.cells):
            if not isinstance(cell, str):
                continue
            if "," not in cell and ("." not in cell or "point" in proofs):
                continue
            if "." not in cell and "comma" in proofs:
                continue
            valid = [mark for mark in _PATTERNS if parse_number(cell, mark) is not None]
            if len(valid) == 1:
                proofs.setdefault(valid[0], (column, code))
            elif valid and cell in small:
                proofs.setdefault("point" if "." in cell else "comma", (column, code))
            elif valid:
                here.setdefault("." if "." in cell else ",", (column, code))
        doubtful = here | doubtful
        # A column that writes 1500 without grouping does not group 1.104 either.
        if len(here) == 1 and any(isinstance(c, str) and _UNGROUPED.fullmatch(c) for c in column.cells):
            ungrouped["point" if "." in here else "comma"] = next(iter(here.values()))
    return proofs or ungrouped, doubtful


def _refuse_half_converted(grid: Grid, columns: Sequence[Column], proofs: Witnesses) -> None:
    """Excel in English turns a pasted 1.104 into a number just over 1, and leaves 1.104,5 as text."""
    for column in columns if "comma" in proofs else ():
        if any(isinstance(cell, str) and "." in cell for cell in column.cells):
            for code, cell in enumerate(column.cells):
                if isinstance(cell, Decimal) and cell != int(cell) and 1 < cell < 1000:
                    problem = msg(
                        "Excel may have taken the thousands separator in {cell} for a decimal point, as other cells "
                        "here are still text. Export the file again, or if it is right, say so: --decimal comma.",
                        cell=quoted(cell),
                    )
                    raise Undecided(grid.place.says(problem, grid.rows[column.first_with(code)]), option="decimal")
