"""A folder of small tables, each with one row for a key, read as exact numbers."""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from pathlib import Path
from typing import TypeVar

from dppa.language.messages import InputError, msg, some
from dppa.settlement.periods import midnight
from dppa.sheets.bounded import Range
from dppa.sheets.grid import Place
from dppa.sheets.headings import names
from dppa.sheets.limits import COMMAND_LIMITS, Limits
from dppa.sheets.options import Options, Report
from dppa.sheets.records import Record, Schema, read_records
from dppa.sheets.sources import SourceFile, is_table_name, read_grids
from dppa.sheets.text import squash

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")
_TIMES = ("start", "time", "received", "from", "to")
_MONTHS = ("month", "from_month", "to_month")
_WORDS = (
    *("unit", "plant", "buyer", "candidate", "contract", "company", "kind", "period", "cause"),
    *("direct", "agc", "starting", "diesel", "special", "entrant"),
)

_VIETNAMESE = {
    "unit": "tổ máy, mã tổ máy",
    "plant": "nhà máy, mã nhà máy",
    "buyer": "đơn vị mua điện",
    "contract": "hợp đồng, mã hợp đồng, số hợp đồng",
    "start": "bắt đầu, thời điểm bắt đầu, thời gian bắt đầu, đầu chu kỳ",
    "month": "tháng",
    "kwh": "sản lượng",
    "mw": "công suất",
    "price": "giá, giá chào",
    "value": "giá trị",
}


@dataclass(frozen=True)
class Layout:
    """A table's name and its columns, which are separated by spaces."""

    name: str
    required: str
    optional: str = ""
    may_be_absent: bool = False


def files_named(folder: Path, required: Sequence[str], optional: Sequence[str] = ()) -> dict[str, SourceFile]:
    found: dict[str, SourceFile] = {}
    for path in sorted(folder.iterdir()):
        if (name := squash(path.stem)) in (*required, *optional) and is_table_name(path.name):
            if name in found:
                problem = msg("{other} holds the same table. Keep one of them in the case.", other=found[name].name)
                raise Place(path.name).error(problem)
            found[name] = SourceFile(path.name, path)
    if lacking := [name for name in required if name not in found]:
        raise Place(str(folder)).error(msg("there is no table named {names}. Add it, as CSV or Excel.", names=lacking))
    return found


@dataclass(frozen=True)
class Folder:
    files: Mapping[str, SourceFile]  # by table
    options: Options
    report: Report
    limits: Limits = COMMAND_LIMITS

    def has(self, layout: Layout) -> bool:
        return layout.name in self.files

    def place(self, layout: Layout) -> Place:
        return Place(self.files[layout.name].name)

    def table(self, layout: Layout, build: Callable[[Record], tuple[K, V]]) -> dict[K, V]:
        if not self.has(layout):
            raise InputError(msg("These tables also need one named {name}. Add it, as CSV or Excel.", name=layout.name))
        if not (found := self.table_if_given(layout, build)):
            raise self.place(layout).error(msg("it must hold one table, with rows. Put them all on one sheet."))
        return found

    def table_if_given(self, layout: Layout, build: Callable[[Record], tuple[K, V]]) -> dict[K, V]:
        """Headings with no rows count as no table."""
        if not self.has(layout):
            return {}
        columns = [*layout.required.split(), *layout.optional.split()]
        schema = Schema(
            headings={column: (column, *names(_VIETNAMESE.get(column, column))) for column in columns},
            required=layout.required.split(),
            numbers=[column for column in columns if column not in (*_TIMES, *_MONTHS, *_WORDS)],
            dates=[column for column in columns if column in (*_TIMES, *_MONTHS)],
            spaced_keys=True,
        )
        grids, found = read_grids(self.files[layout.name], self.limits), dict[K, V]()
        for row in read_records(grids, schema, build, self.options, self.report):
            key, value = row.value
            if found.setdefault(key, value) != value:
                named = [part for part in key if part != ""] if isinstance(key, tuple) else key
                raise InputError(
                    row.says(msg("an earlier row has other figures for {moment}. Keep one.", moment=named))
                )
        return found


def exact(record: Record, name: str, bounds: Range) -> Fraction:
    if name not in record.table:
        raise record.error(msg("this row needs {column}, but no column has that heading. Add it.", column=name))
    return Fraction(record.number(name, bounds))


def exact_if_given(record: Record, name: str, bounds: Range) -> Fraction | None:
    return exact(record, name, bounds) if record.has(name) else None


def moment(record: Record, name: str = "start") -> datetime:
    record.text(name)
    try:
        found = record.moment(name)
    except InputError:
        raise record.wrong(name, msg("a time in whole minutes, such as 31/07/2025 14:30")) from None
    assert found
    return found if isinstance(found, datetime) else midnight(found)


def refuse_unknown(used: Iterable[str], place: Place, known: Collection[str], layout: Layout) -> None:
    """`place` holds the names that are `used`, each of which needs a row in the table of `layout`."""
    if unknown := sorted({*used} - {*known}):
        problem = msg(
            "the {table} table has no row for {names}. Add it there, or correct the name.",
            table=layout.name,
            names=some(unknown),
        )
        raise place.error(problem)


def needed(table: Mapping[K, V], layout: Layout, key: K) -> V:
    if key not in table:
        raise Place(layout.name).error(msg("there is no row for {key}. Add it.", key=key))
    return table[key]
