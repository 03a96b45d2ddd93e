"""Documents with round totals, so that a test's figures can be checked by eye."""

from datetime import date, datetime, time, timedelta

from billing.models import Account, Document, MoneyRequest
from billing.money.balances import balance_of
from billing.money.bank_statements import import_receipts
from billing.money.openings import import_openings
from billing.money.payments import record_payment
from billing.money.positions import balances_as_of
from billing.money.requests import answer_request, ask
from contracts.models import ForwardTerm, SiteRow
from dppa.clock import aware, today
from dppa.sheets.options import Options
from dppa.sheets.sources import SourceFile

ISSUED, DUE = date(2025, 8, 5), date(2025, 8, 20)
M = 1_000_000


def noon(day):
    return aware(datetime.combine(day, time(12)))


def late(days):
    return DUE + timedelta(days)


def copy_of(document, total, **changes):
    copy = Document.objects.get(pk=document.pk)
    copy.pk = None
    copy.sequence = Document.objects.count() + 1
    copy.number = f"TD-COPY-{copy.sequence:06}"
    copy.total = total
    copy.amounts = {"c_bl": total}
    for name, value in changes.items():
        setattr(copy, name, value)
    copy.save()
    return copy


def another(document, total, **changes):
    """An original of a later month, between the same parties."""
    months = Document.objects.filter(party=document.party, revision=0).count()
    return copy_of(document, total, month=date(2025, 7 + months, 1), **changes)


def adjust(original, total, **changes):
    return copy_of(original, total, adjusts=original, revision=original.chain.count(), **changes)


def pay(document, by, amount, day=DUE, reference="r"):
    return record_payment(document, by, amount=amount, paid_on=day, reference=reference)


def approved(kind, account, amount, day, clerk, chief):
    asked = ask(MoneyRequest(account=account, kind=kind, amount=amount, day=day, reason="x", author=clerk))
    answer_request(asked, chief)


def still_open(*documents):
    return [balance_of(document).open for document in documents]


def agree_interest(percent):
    """For every site and forward contract."""
    for rows in (SiteRow, ForwardTerm):
        rows.objects.update(interest_percent=percent)


def account_of(document):
    return Account.objects.get(issuer=document.issuer, party=document.recipient)


def table(headings, *rows, name="a.csv"):
    return SourceFile(name, "\n".join([headings, *(",".join(map(str, row)) for row in rows)]).encode())


def statement(*rows):
    """Each row is a day, a credit, a description and a reference."""
    return table("date,credit,description,reference", *rows, name="bank.csv")


def bank(by, *rows, **options):
    """Imports them, and gives each one's fate."""
    imported = import_receipts(statement(*rows), by.organisation, by, Options(), **options)
    return [arrival.fate.value for _, arrival in imported.rows]


def open_with(by, *rows):
    return import_openings(table("site,number,date,due,amount", *rows), by.organisation, by, Options())


def owed(issuer, day=None):
    """The one account's balance, what of it is overdue, and its interest."""
    [account] = balances_as_of(issuer.organisation, day or today())["accounts"]
    return account["balance"], account["overdue"], account["interest"]
