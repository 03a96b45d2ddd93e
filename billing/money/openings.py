"""Debts and credits from before an issuer's first document here."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from billing.debts import Charge
from billing.ledger.allocating import apply_advances
from billing.ledger.books import Books, open_books, transfer
from billing.models import Booking, Document, Heading, JournalEntry
from billing.money.dealings import Dealing, dealings_of
from dppa.accounts.audit import audit
from dppa.accounts.models import Organisation, User
from dppa.clock import today
from dppa.language.messages import InputError, Message, msg
from dppa.sheets.limits import COMMAND_LIMITS, UPLOAD_LIMITS
from dppa.sheets.openings import Opening, read_openings
from dppa.sheets.options import Options, Report
from dppa.sheets.records import Row
from dppa.sheets.sources import SourceFile, read_grids
from dppa.versions.bulk import batches
from dppa.versions.ledger import on_trial, sole_writer

_Key = tuple[int, str, str]  # the issuer, the documents' party and the number


@dataclass(frozen=True)
class Opened:
    new: Sequence[tuple[Opening, int]]  # each with its party's key
    known: int
    report: Report

    @property
    def total(self) -> int:
        return sum(opening.amount for opening, _ in self.new)

    @property
    def summary(self) -> Message:
        return msg(
            "Opening balances new: {count}, for {total} VND. Stored before: {known}.",
            count=len(self.new),
            total=Decimal(self.total),
            known=self.known,
        )


def import_openings(
    file: SourceFile, issuer: Organisation, by: User | None, options: Options, *, preview: bool = False
) -> Opened:
    """All or nothing. A row that is already stored adds nothing."""
    report = Report()
    problems: list[Message] = []
    rows = read_openings(read_grids(file, UPLOAD_LIMITS if by else COMMAND_LIMITS), options, report, problems)
    with on_trial() if preview else sole_writer():
        new = _new_among(rows, issuer, problems)
        if problems:
            raise InputError(*problems)
        with open_books(by) as books:
            accounts = books.accounts(dealing.pair for _, dealing in new)
            for opening, dealing in new:
                _book(books, opening, dealing, file.name)
            apply_advances(books, [account.pk for account in accounts.values()])
        opened = Opened([(opening, dealing.pair[1]) for opening, dealing in new], len(rows) - len(new), report)
        if new:
            after = {"file": file.name, "rows": len(new), "total": opened.total}
            audit(by, "import openings", f"organisation {issuer.code}", after=after)
    return opened


def _new_among(
    rows: Sequence[Row[Opening]], issuer: Organisation, problems: list[Message]
) -> list[tuple[Opening, Dealing]]:
    by_code = defaultdict(list)
    for one in dealings_of(issuer):
        for code in {one.code, one.customer_code} - {""}:
            by_code[code].append(one)
    stored = _stored(issuer)
    issued: set[str] = set()
    for numbers in batches(row.value.number for row in rows):
        issued.update(Document.objects.visible_to(issuer).filter(number__in=numbers).values_list("number", flat=True))

    new = []
    for row in rows:
        opening = row.value
        dealing = _dealing_on(by_code[opening.site], opening.day)
        problem = _problem(opening, dealing, issued)
        if problem or not dealing:
            problems += [row.says(problem)] if problem else []
            continue
        key = (dealing.pair[0], dealing.subject, opening.number)
        facts = (opening.day, _due_on(opening), opening.amount)
        if key not in stored:
            stored[key] = facts
            new.append((opening, dealing))
        elif stored[key] != facts:
            problem = msg(
                "{number} is already given with another date or amount. Change its number, or reverse the stored one.",
                number=opening.number,
            )
            problems.append(row.says(problem))
    return new


def _problem(opening: Opening, dealing: Dealing | None, issued: set[str]) -> Message | None:
    if not dealing:
        return msg("{code} is not one of your sites. Correct the code.", code=opening.site)
    if opening.number in issued:
        return msg("{number} was issued here, and is already on the books. Take this row out.", number=opening.number)
    if opening.day > today():
        return msg("{day} is in the future. Check the date, and whether day or month comes first.", day=opening.day)
    return None


def _stored(issuer: Organisation) -> dict[_Key, tuple[date, date | None, int]]:
    entries = JournalEntry.objects.standing().filter(issuer.holds("issuer"), kind=Booking.OPENING)
    listed = entries.values_list("issuer", "item__subject", "number", "day", "due_on", "amount")
    return {(keeper, subject, number): (day, due_on, amount) for keeper, subject, number, day, due_on, amount in listed}


def _dealing_on(dealings: Sequence[Dealing], day: date) -> Dealing | None:
    """Its owner on that day. A debt from before the site took part is its first owner's."""
    in_order = sorted(dealings, key=lambda dealing: dealing.days.start or date.min)
    begun = [dealing for dealing in in_order if (dealing.days.start or date.min) <= day]
    return begun[-1] if begun else next(iter(in_order), None)


def _due_on(opening: Opening) -> date | None:
    """A credit is money in hand."""
    return opening.due_on if opening.amount > 0 else None


def _book(books: Books, opening: Opening, dealing: Dealing, file: str) -> None:
    terms = {}
    if opening.amount > 0:
        first_day = dealing.days.start or date.min
        terms_on = min(max(opening.day, first_day), dealing.days.last or date.max)
        terms = {"basis": dealing.kind.value, "terms_on": terms_on}
    account = books.accounts([dealing.pair])[dealing.pair]
    about = {"number": opening.number, "site_id": dealing.site, "subject": dealing.subject}
    item = books.open_item(account, Booking.OPENING, opening.day, **about, **terms)
    lines = transfer(opening.amount, debit=Heading.RECEIVABLE, credit=Heading.BROUGHT_FORWARD)
    charge = Charge(opening.amount, opening.day, _due_on(opening))
    books.post_to(item, Booking.OPENING, lines, charge=charge, number=opening.number, memo=file)
