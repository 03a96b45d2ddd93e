"""Importing a bank statement, all or nothing. One that overlaps an earlier one adds only what is new."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from billing import models
from billing.ledger.books import open_books
from billing.money.arrivals import FATE_LABELS, Arrival, Fate, book_rows
from billing.money.bank_rows import rows_for
from billing.money.clearing import ask_to_clear
from dppa.accounts.audit import audit
from dppa.accounts.models import Organisation, User
from dppa.clock import today
from dppa.language.messages import InputError, Message, msg
from dppa.sheets.bank.statements import Credit, Statement, read_statements
from dppa.sheets.bounded import Range
from dppa.sheets.headings import DAY, names
from dppa.sheets.limits import COMMAND_LIMITS, UPLOAD_LIMITS
from dppa.sheets.options import Options, Report
from dppa.sheets.records import Schema
from dppa.sheets.sources import SourceFile
from dppa.versions.bulk import prefer_indexes
from dppa.versions.ledger import on_trial, sole_writer
from dppa.versions.originals import keep


@dataclass(frozen=True)
class Imported:
    rows: Sequence[tuple[Credit, Arrival]]  # in the file's order
    waiting: Sequence[Credit]  # whose payers are still unknown, whether they are new or not
    report: Report

    @property
    def tallies(self) -> list[tuple[Fate, Message, int, int]]:
        """How many rows had each fate, and their sum."""
        counts = Counter(arrival.fate for _, arrival in self.rows)
        sums: Counter[Fate] = Counter()
        for credit, arrival in self.rows:
            sums[arrival.fate] += credit.amount
        return [(fate, label, counts[fate], sums[fate]) for fate, label in FATE_LABELS.items() if counts[fate]]

    @property
    def recorded(self) -> int:
        return sum(arrival.fate is Fate.ALLOCATED for _, arrival in self.rows)

    @property
    def is_all_known(self) -> bool:
        return all(arrival.fate is Fate.KNOWN for _, arrival in self.rows)

    @property
    def unmatched(self) -> list[Message]:
        return [
            one.says(msg("{amount} VND names no single document. It waits under Receipts.", amount=Decimal(one.amount)))
            for one in self.waiting
        ]


def import_receipts(
    file: SourceFile, holder: Organisation, by: User | None, options: Options, *, preview: bool = False
) -> Imported:
    """No user means an administrator at the command line."""
    report = Report()
    statements = read_statements(file, options, report, UPLOAD_LIMITS if by else COMMAND_LIMITS)
    _refuse_days_to_come(statements)
    with on_trial() if preview else sole_writer():
        prefer_indexes()
        pairs = rows_for(statements, holder)
        arrivals = {}
        if any(row.pk is None for _, row in pairs):
            digest = "" if preview else keep(file, shelf="bank")
            stored = models.BankStatement.objects.create(holder=holder, name=file.name[-255:], digest=digest, author=by)
            arrivals = _store([row for _, row in pairs], stored, by)
            audit(
                by, "import statement", f"organisation {holder.code}", after={"file": file.name, "rows": len(arrivals)}
            )
            ask_to_clear(holder)
        unknown = set(models.Receipt.objects.waiting().filter(unknown__gt=0).values_list("bank_row", flat=True))
    # Of two statements in one file that share a row, the first brings it.
    rows = [(credit, arrivals.pop(row.pk, Arrival(Fate.KNOWN))) for credit, row in pairs]
    return Imported(rows, [credit for credit, row in pairs if row.pk in unknown], report)


def _store(rows: Sequence[models.BankRow], statement: models.BankStatement, by: User | None) -> dict[int, Arrival]:
    with open_books(by) as books:
        new: list[models.BankRow] = []
        for row in rows:
            if row.pk is None:
                row.statement_id = statement.pk
                new.append(books.add(row))
        return book_rows(books, new, statement.holder)


def _refuse_days_to_come(statements: Sequence[Statement]) -> None:
    now = today()
    for statement in statements:
        for credit in statement.credits:
            if credit.day > now:
                problem = msg(
                    "{day} is in the future. Check the date, and whether day or month comes first.", day=credit.day
                )
                raise InputError(credit.says(problem))


# Released names. `dppa.sheets.bank` now reads statements.

DONG = Range(0, Decimal(-(10**14)), Decimal(10**14))
STATEMENT = Schema(
    headings={
        "date": DAY,
        "amount": names("credit, ghi có, số tiền ghi có, phát sinh có, amount, số tiền"),
        "description": names("description, details, memo, nội dung, diễn giải, nội dung giao dịch"),
        "reference": names("reference, số tham chiếu, số giao dịch, mã giao dịch"),
    },
    required=("date", "amount", "description"),
    numbers=("amount",),
    dates=("date",),
)


@dataclass(frozen=True)
class Receipt:
    day: date | None
    amount: int
    description: str
    reference: str


def import_statement(file: SourceFile, by: User, options: Options) -> tuple[int, list[Message]]:
    """How many receipts were new and booked to their payers, and those that wait."""
    imported = import_receipts(file, by.member_of, by, options)
    return imported.recorded, imported.unmatched
