"""Documents with round totals, so that a test's figures can be checked by eye."""

from datetime import date, datetime, time, timedelta

from billing.models import Document
from billing.money.balances import balance_of
from billing.money.payments import record_payment
from dppa.clock import aware

ISSUED, DUE = date(2025, 8, 5), date(2025, 8, 20)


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


def still_open(*documents):
    return [balance_of(document).open for document in documents]
