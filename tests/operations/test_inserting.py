from functools import partial

import pytest
from django.db import IntegrityError, transaction

from billing.models import Account
from dppa.accounts.models import AuditEntry, Organisation
from dppa.inserting import insert_all, new_row

AWKWARD = ["", "\\N", "a\tb\nc\r\\.", "'; --", '"%s"', "Đồng"]


def entries():
    values = [*AWKWARD, None, 0, True, [], {"\t": AWKWARD}]
    return [AuditEntry(action="try", subject=str(value), after=value) for value in values]


def test_rows_are_stored_as_django_stores_them(db):
    ours, theirs = entries(), AuditEntry.objects.bulk_create(entries())
    insert_all(ours)
    for one, other in zip(ours, theirs, strict=True):
        stored = [AuditEntry.objects.filter(pk=row.pk) for row in (one, other)]
        assert one.pk != other.pk
        assert stored[0].values("subject", "after").get() == {"subject": other.subject, "after": other.after}
        assert stored[0].filter(after__isnull=True).exists() == stored[1].filter(after__isnull=True).exists()
    assert AuditEntry.objects.create(action="next", subject="").pk == ours[-1].pk + 1


def test_a_broken_constraint_stores_nothing(db):
    with pytest.raises(IntegrityError), transaction.atomic():
        insert_all([Organisation(code=code, name="Made up", kind="customer") for code in ("ONE", "TWO", "ONE")])
    assert not Organisation.objects.filter(code="TWO").exists()


def test_a_new_row_is_what_its_model_would_make():
    rows = [make(issuer_id=1, party_id=2, balance=5) for make in (Account, partial(new_row, Account))]
    usual, quick = ({name: value for name, value in vars(row).items() if name != "_state"} for row in rows)
    assert quick == usual
    assert new_row(Account).unpaid is not new_row(Account).unpaid
    with pytest.raises(AssertionError, match="lacks one of"):
        new_row(Account, issuer=1)
