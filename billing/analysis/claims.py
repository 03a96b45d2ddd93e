"""Reading the figures of a bill from elsewhere: a row for each item, or a row for each bill."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from decimal import Decimal

from billing.analysis.checking import ITEMS, Items, is_energy
from dppa.language.messages import LANGUAGES, InputError, msg, some
from dppa.settlement.exact import ENERGY_PLACES, scaled
from dppa.settlement.inputs import Terms
from dppa.settlement.periods import Month
from dppa.settlement.results import Kind
from dppa.sheets.bounded import Range
from dppa.sheets.grid import Grid, Place, as_text, quoted
from dppa.sheets.headings import SITE, names
from dppa.sheets.limits import UPLOAD_LIMITS
from dppa.sheets.options import Options, Report
from dppa.sheets.records import Record, Row, Schema, read_records
from dppa.sheets.sources import SourceFile, read_grids
from dppa.sheets.table import MOST_TITLE_ROWS, match_headings
from dppa.sheets.text import squash, without_brackets

FIGURE = Range(ENERGY_PLACES, Decimal(-(10**14)), Decimal(10**14))
_FURTHER_NAMES = {
    "consumed_kwh": "Q_KH, điện năng tiêu thụ, sản lượng tiêu thụ",
    "matched_kwh": "Q_KHhc, sản lượng hiệu chỉnh",
    "subtotal": "C_KH, cộng, cộng tiền hàng, cộng tiền điện, tiền điện chưa thuế",
    "vat": "thuế GTGT, tiền thuế GTGT, tiền thuế",
    "total": "tổng, tổng tiền, tổng tiền thanh toán, tổng cộng tiền thanh toán, tổng thanh toán",
    "quantity_kwh": "Qc",
    "difference": "R_c",
    "spot_revenue": "R_g",
}
NAMES = {
    name: (name, *(label.render(language) for language in LANGUAGES), *names(_FURTHER_NAMES.get(name, name)))
    for items in ITEMS.values()
    for name, label in items.items()
}
# Rows of our own statements that only lead up to a figure.
_WORKING = (
    msg("Committed quantity at the contract price"),
    msg("Less the same quantity at the spot price"),
    msg("Rounding difference"),
    msg("Energy during suspension, paid as agreed with EVN"),
)
_SKIPPED = {squash(label.render(language)) for label in _WORKING for language in LANGUAGES}
NAMES["spot_revenue"] += tuple(msg("Energy sold at the spot price FMP").render(language) for language in LANGUAGES)
_ABOUT = {
    "party": (*names("party, contract, plant, hợp đồng, mã hợp đồng, nhà máy"), *SITE),
    "month": names("month, tháng, kỳ"),
}
_ITEM_ROWS = Schema(
    headings={
        "item": names("item, component, khoản mục, thành phần, nội dung, diễn giải"),
        "amount": names("amount, value, billed, thành tiền, số tiền, giá trị"),
        **_ABOUT,
    },
    required=("item", "amount"),
    numbers=("amount",),
)
_BILL_ROWS = Schema(headings={**_ABOUT, **NAMES}, required=(), numbers=tuple(NAMES))


@dataclass(frozen=True)
class Entry:
    party: str
    month: Month | None
    figures: tuple[tuple[str, int], ...]
    row: int  # Two equal lines of a bill both count.


@dataclass
class Claim:
    """What one bill says. Its party and month may be left to the user."""

    party: str
    month: Month | None
    billed: dict[str, int] = field(default_factory=dict)


def figure_of(name: str, value: Decimal) -> int:
    return scaled(value, ENERGY_PLACES if is_energy(name) else 0)


def subject_of(code: str | None, billed: Items, terms: Terms) -> tuple[Kind, str, str]:
    """The kind, the party and its site. With no code, the figures' names must leave one party."""
    subjects = [
        *((Kind.BILL, site.code, site.code) for site in terms.sites),
        *((Kind.FORWARD, contract.code, contract.site) for contract in terms.contracts),
        *((Kind.SPOT, plant.code, "") for plant in terms.plants),
    ]
    if not subjects:
        raise InputError(msg("Nothing is stored yet. Name a case, or load one."))
    named = [subject for subject in dict.fromkeys(subjects) if not code or subject[1] == code]
    fitting = [subject for subject in named if billed.keys() <= ITEMS[subject[0]].keys()] or named
    if len(fitting) != 1:
        known = some(subject[1] for subject in fitting or subjects)
        raise InputError(msg("Say whose figures these are, with --party and one of: {known}.", known=known))
    return fitting[0]


def read_claims(file: SourceFile, options: Options, report: Report) -> list[Claim]:
    """Several rows for one component, as for C_BL's three bands, are added up."""
    grids = list(read_grids(file, UPLOAD_LIMITS))
    if _has_headings(grids, _ITEM_ROWS, ["item", "amount"]):
        return _claims(read_records(grids, _ITEM_ROWS, _item_row, options, report), file, adding=True)
    if first := next((name for name in NAMES if _has_headings(grids, _BILL_ROWS, [name])), None):
        rows = read_records(grids, replace(_BILL_ROWS, required=(first,)), _bill_row, options, report)
        return _claims(rows, file, adding=False)
    raise _no_figures(file)


def _claims(rows: Iterable[Row[Entry]], file: SourceFile, *, adding: bool) -> list[Claim]:
    claims: dict[object, Claim] = {}
    for row in rows:
        entry = row.value
        for name, value in entry.figures:
            billed = claims.setdefault((entry.party, entry.month), Claim(entry.party, entry.month)).billed
            if name in billed and not (adding and name.startswith(("c_", "register"))):
                raise InputError(row.says(msg("{name} is given twice for one bill. Keep one.", name=name)))
            billed[name] = billed.get(name, 0) + value
    for billed in (claim.billed for claim in claims.values() if "spot_revenue" in claim.billed):
        if billed.get("total") == billed["spot_revenue"]:
            del billed["total"]
    if not claims:
        raise _no_figures(file)
    return list(claims.values())


def _no_figures(file: SourceFile) -> InputError:
    return Place(file.name).error(
        msg("no billed figures were found. Head two columns “item” and “amount”, with rows such as C_DN and Total.")
    )


def _has_headings(grids: list[Grid], schema: Schema, wanted: list[str]) -> bool:
    rows = ([as_text(cell) for cell in g.row(n)] for g in grids for n in range(min(len(g), MOST_TITLE_ROWS)))
    return any(set(wanted) <= match_headings(labels, schema.headings).keys() for labels in rows)


def _item_row(record: Record) -> Entry:
    """A label may go on after the item's name, as in "Energy at the retail price, peak hours" or "VAT 8%"."""
    if not record.has("amount") or squash(record.text("item")) in _SKIPPED:
        return Entry("", None, (), record.index)
    text = record.text("item")
    keys = [
        squash(text),
        squash(without_brackets(text)),
        squash(re.split(r"[,:]|\s[-–\d]", text)[0]),
        squash(text.split()[0]),
    ]
    for depth, key in enumerate(keys):
        for name, aliases in NAMES.items():
            # A first word alone counts only where it is a symbol: "Tổng" also starts other lines.
            if key in map(squash, aliases) and (depth < len(keys) - 1 or name.startswith("c_")):
                return _entry(record, {name: "amount"})
    known = ["C_DN", "C_DPPA", "C_CL", "C_BL", "R_c", "R_g", msg("VAT"), msg("Total")]
    raise record.error(
        msg(
            "{cell} is not a known item. Rename it, such as to {known}, or delete the row.",
            cell=quoted(text),
            known=known,
        )
    )


def _bill_row(record: Record) -> Entry:
    return _entry(record, {name: name for name in NAMES if record.has(name)})


def _entry(record: Record, columns: dict[str, str]) -> Entry:
    figures = tuple((name, figure_of(name, record.number(column, FIGURE))) for name, column in columns.items())
    month = record.month("month") if record.has("month") else None
    return Entry(record.optional_text("party"), month, figures, record.index)
