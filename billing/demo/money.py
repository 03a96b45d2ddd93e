"""The distributor's books for the demo, and the files to go on with. Days count back from today, as its bills do."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from pathlib import Path

from billing.closing.periods import close_month
from billing.demo.cases import Rows, write_tables
from billing.ledger.bookkeeping import save_bookkeeping
from billing.models import Account, Document, MoneyRequest
from billing.money.bank_statements import import_receipts
from billing.money.interest_notices import bill_interest
from billing.money.openings import import_openings
from billing.money.payments import Entered, record_receipt
from billing.money.requests import ask
from billing.money.security import add_guarantee
from dppa.accounts.models import User
from dppa.clock import today
from dppa.settlement.periods import Month
from dppa.sheets.options import Options
from dppa.sheets.sources import SourceFile

_OPENING_HEADINGS = ("site", "number", "date", "due", "amount")
_BANK_HEADINGS = ("Ngày giao dịch", "Số tham chiếu", "Ghi nợ", "Ghi có", "Số dư", "Nội dung")
_Transfer = tuple[int, int, str]  # how many days ago, the amount, and the description


def fill_books(users: Mapping[str, User], folder: Path) -> None:
    """Leaves in `folder / "try"` a statement that overlaps the one imported, and further opening balances."""
    clerk = users["distributor"]
    issuer = clerk.member_of
    save_bookkeeping(clerk, series=f"K{today():%y}TVD", numbers={})
    openings = [
        ("DET", "HD-VD-0815", _ago(100), _ago(85), 412_500_000),
        ("THEP", "HD-VD-0816", _ago(100), _ago(85), 1_250_000_000),
        ("GIAY", "HD-VD-0342", _ago(100), _ago(85), 1_860_000),
    ]
    import_openings(_written(folder, "openings", [_OPENING_HEADINGS, *openings]), issuer, clerk, Options())
    transfers = [
        (70, 1_250_000_000, "THEP MINH HOA TT HD-VD-0816"),
        (40, -55_000, "Phi quan ly tai khoan"),
        (3, 412_500_000, "CTY DET VI DU chuyen tien"),
        (2, 83_400, "Tra lai tien gui"),
    ]
    import_receipts(_written(folder, "statement", _statement(transfers)), issuer, clerk, Options())
    close_month(issuer, Month.of(_ago(100)), users["approver"])

    bills = {site: Document.objects.filter(party=site).earliest("pk") for site in ("DET", "THEP", "GIAY")}
    textiles, steel, shoes = (bill.item.account for bill in bills.values())
    bill_interest(Account.objects.filter(pk=steel.pk), today(), clerk)
    deposit = Entered(amount=500_000_000, paid_on=_ago(20), reference="Ký quỹ (giả định)")
    record_receipt(textiles, clerk, deposit, as_deposit=True)
    guarantee = {"bank": "Ngân hàng Giả Định", "number": "BL-VD-01"}
    add_guarantee(steel, clerk, amount=2_000_000_000, first=_ago(345), last=_ago(-20), **guarantee)
    write_off = {"amount": 1_860_000, "day": today(), "reason": "Chênh lệch cũ không đòi được (giả định)"}
    ask(MoneyRequest(account=shoes, kind=MoneyRequest.Kind.WRITE_OFF, author=clerk, **write_off))

    later = [(0, bills["THEP"].total, f"TT {bills['THEP'].number}"), (0, 75_000_000, "Chuyen khoan")]
    further = [_OPENING_HEADINGS, ("MAY", "HD-VD-0902", _ago(45), _ago(30), 96_000_000)]
    write_tables(folder / "try", {"bank-statement": _statement([*transfers, *later]), "opening-balances": further})


def _ago(days: int) -> date:
    return today() - timedelta(days=days)


def _statement(transfers: Sequence[_Transfer]) -> Rows:
    balance = 10_000_000_000
    rows: list[Sequence[object]] = [("SAO KÊ GIẢ ĐỊNH",), ("Số dư đầu kỳ", balance), _BANK_HEADINGS]
    for number, (days, amount, memo) in enumerate(transfers, 1):
        balance += amount
        sides = ("", amount) if amount > 0 else (-amount, "")
        rows.append((f"{_ago(days):%d/%m/%Y}", f"VD{number:06}", *sides, balance, memo))
    return rows


def _written(folder: Path, name: str, rows: Rows) -> SourceFile:
    write_tables(folder, {name: rows})
    return SourceFile(f"{name}.csv", folder / f"{name}.csv")
