"""Finding a statement's columns, under headings of one or two rows and one or two languages."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from dppa.language.messages import msg, some
from dppa.sheets.bank.cells import day_in, dong_in, sign_in
from dppa.sheets.grid import Cell, Grid, as_text, quoted
from dppa.sheets.headings import names
from dppa.sheets.table import NoSuchTable
from dppa.sheets.text import fold

Rows = Sequence[Sequence[Cell]]

# Of two columns that could be one field, the one with the earlier name wins.
_HEADINGS = {
    "row": names("stt, tt, số thứ tự"),
    "date": names(
        "ngày giao dịch, ngày gd, transaction date, tnx date, txn date, trans date, ngày giờ giao dịch,"
        "thời gian giao dịch, thời gian gd, transaction time, ngày hạch toán, accounting date, posting date,"
        "booking date, ngày phát sinh, ngày ghi sổ, ngày, date, day, ngày tháng, ngày giờ, thời gian, date time,"
        "ngày hiệu lực, ngày giá trị, effective date, value date"
    ),
    "credit": names(
        "số tiền ghi có, ghi có, phát sinh có, số phát sinh có, ps có, số tiền gửi vào, số tiền gửi, gửi vào, tiền vào,"
        "số tiền vào, số tiền có, credit, credit amount, deposit, money in, có, cr"
    ),
    "debit": names(
        "số tiền ghi nợ, ghi nợ, phát sinh nợ, số phát sinh nợ, ps nợ, số tiền rút ra, số tiền rút, rút ra, tiền ra,"
        "số tiền ra, số tiền nợ, debit, debit amount, withdrawal, money out, dr"
    ),
    "amount": names("số tiền, số tiền giao dịch, số tiền gd, amount, transaction amount"),
    "sign": names(
        "thay đổi, c/d, d/c, cr/dr, dr/cr, nợ/có, có/nợ, ghi nợ/ghi có, ghi có/ghi nợ, ghi nợ/có, debit/credit,"
        "credit/debit, change"
    ),
    "reference": names(
        "số tham chiếu, mã tham chiếu, tham chiếu, số bút toán, bút toán, số gd, số giao dịch, mã giao dịch, mã gd,"
        "reference, reference number, reference no, ref, ref no, transaction number, transaction no, transaction id,"
        "số ct, số chứng từ, doc no"
    ),
    "memo": names(
        "nội dung, nội dung giao dịch, nội dung chi tiết, diễn giải, mô tả, mô tả giao dịch, chi tiết giao dịch,"
        "nội dung chuyển khoản, nội dung gd, description, transactions in detail, transaction description,"
        "transaction details, details, detail, content, narration, particulars,"
        " memo, narrative, remarks, remark, ghi chú"
    ),
    "balance": names(
        "số dư, số dư tk, số dư tài khoản, balance, running balance, account balance, số dư cuối, số dư sau giao dịch,"
        "số dư sau gd, số dư hiện tại"
    ),
    "fee": names("phí, lãi, phí giao dịch, phí dịch vụ, fee, fees, interest, charges"),
    "tax": names("thuế, vat, thuế vat, thuế gtgt, transaction vat, tax"),
    "payer": names(
        "đối tác, tên đối tác, tên tài khoản đối ứng, tên đối ứng, người chuyển, đơn vị chuyển, người gửi, remitter,"
        "payer, counterparty"
    ),
    "currency": names("loại tiền, loại tiền tệ, tiền tệ, đơn vị tiền tệ, currency, ccy"),
}
_KNOWN = {fold(name): (field, rank) for field, own in _HEADINGS.items() for rank, name in enumerate(own)}
_KNOWN["no"] = ("debit", 99)  # "Nợ", or the English for a row's number: its neighbour tells which.
# What a translation after a heading may consist of, where no slash parts the two.
_IN_ENGLISH = [name for own in _HEADINGS.values() for name in own if name.isascii()]
_FILLERS = {"vnd", "dong", "d", "of", *fold(" ".join(_IN_ENGLISH)).split()}
_MOST_TITLE_ROWS = 60


@dataclass(frozen=True)
class Header:
    first: int  # its first row
    end: int  # the row after it
    columns: dict[str, int]
    other_dates: Sequence[int]  # best first, for a row that lacks the best

    @property
    def money(self) -> list[int]:
        return [self.columns[name] for name in ("credit", "debit", "amount", "fee", "tax") if name in self.columns]


def find_header(grid: Grid, rows: Rows) -> Header:
    closest = (0, 0)
    for index in range(min(len(rows), _MOST_TITLE_ROWS)):
        if not _is_words(rows[index]):
            continue
        header = _header_at(rows, index)
        if not _lacking(header):
            return _with_unnamed_sign(header, rows)
        closest = max(closest, (len(header.columns), -index))
    index = -closest[1]
    problem = msg(
        "no column is headed {missing}. The headings here are {found}. Add or rename the column.",
        missing=_lacking(_header_at(rows, index)) or ["date"],
        found=some(quoted(cell) for cell in rows[index] if cell is not None),
    )
    raise NoSuchTable(grid.place.says(problem, grid.rows[index]))


def _is_words(row: Sequence[Cell]) -> bool:
    cells = [cell for cell in row if cell is not None]
    return all(isinstance(cell, str) and dong_in(cell) is None and not day_in(cell) for cell in cells)


def _lacking(header: Header) -> list[str]:
    lacking = [] if "date" in header.columns else ["date"]
    if "credit" not in header.columns and "amount" not in header.columns:
        lacking.append("credit")
    if "memo" not in header.columns:
        lacking.append("description")
    return lacking


def _header_at(rows: Rows, index: int) -> Header:
    upper = [_fields_of(cell) for cell in rows[index]]
    is_more_than_a_title = any(own.keys() & {"date", "amount", "credit"} for own in upper)
    has_second_row = is_more_than_a_title and index + 1 < len(rows) and _is_words(rows[index + 1])
    lower = [_fields_of(cell) for cell in rows[index + 1]] if has_second_row else []
    if not any(lower):
        return _header_of(upper, index, index + 1)
    joined = [_joined(above, below) for above, below in zip(upper, lower, strict=True)]
    return _header_of(joined, index, index + 2)


def _joined(above: dict[str, int], below: dict[str, int]) -> dict[str, int]:
    """The lower row translates the upper one, or divides an "amount" that is merged over its two sides."""
    if not above or ("amount" in above and below.keys() & {"credit", "debit"}):
        return below
    return below | above if "date" in above else above


def _header_of(fields: Sequence[dict[str, int]], first: int, end: int) -> Header:
    candidates: dict[str, list[tuple[int, int]]] = {}
    for column, own in enumerate(fields):
        beside_credit = any("credit" in other for other in fields[max(column - 1, 0) : column + 2])
        for field, rank in own.items():
            if "row" not in own and (beside_credit or (field, rank) != _KNOWN["no"]):
                candidates.setdefault(field, []).append((rank, column))
    columns = {field: min(found)[1] for field, found in candidates.items()}
    if "credit" in columns:
        columns.pop("amount", None)
        columns.pop("sign", None)
    return Header(first, end, columns, [column for _, column in sorted(candidates.get("date", []))[1:]])


def _fields_of(cell: Cell) -> dict[str, int]:
    """What the heading names, each with its rank. A date and a reference may share a column."""
    text = as_text(cell)
    if text.replace(" ", "").strip("()") in ("+/-", "-/+", "±"):
        return {"sign": 0}
    whole = _KNOWN.get(fold(text))
    if whole:
        return dict([whole])
    fields: dict[str, int] = {}
    for part in re.split(r"[/()\[\]|]| - ", text):
        for field, rank in _named_by(fold(part).split()):
            fields.setdefault(field, rank)
    if "sign" in fields or fields.keys() >= {"credit", "debit"}:
        return {"amount": 0} if "amount" in fields else {"sign": 0}
    if "date" in fields and next(iter(fields)) == "date":
        return {field: rank for field, rank in fields.items() if field in ("date", "reference")}
    if "amount" in fields and len(fields) > 1:  # as in "Amount (credit)"
        del fields["amount"]
    return dict(list(fields.items())[:1])


def _named_by(words: Sequence[str]) -> Iterator[tuple[str, int]]:
    """The longest name that it starts with, if the rest is more names or a translation."""
    for length in range(len(words), 0, -1):
        known = _KNOWN.get(" ".join(words[:length]))
        rest = words[length:]
        if known and (_FILLERS.issuperset(rest) or any(_named_by(rest))):
            yield known
            yield from _named_by(rest)
            return


def _with_unnamed_sign(header: Header, rows: Rows) -> Header:
    """Beside one amount, a column of + and - or C and D is its sign, whatever its heading."""
    if "amount" not in header.columns or "sign" in header.columns:
        return header
    entries = [row for row in rows[header.end :] if day_in(row[header.columns["date"]])]
    for column in sorted(set(range(len(rows[0]))) - set(header.columns.values())):
        signs = [sign_in(row[column]) for row in entries]
        is_apart = abs(column - header.columns["amount"]) > 1
        is_placeholder = is_apart and all(row[column] == "-" for row in entries)
        if 2 * sum(map(bool, signs)) > len(signs) and not is_placeholder:
            return Header(header.first, header.end, {**header.columns, "sign": column}, header.other_dates)
    return header
