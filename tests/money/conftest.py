from datetime import date

import pytest
import time_machine

from billing.ledger.verifying import faults_in_books
from billing.models import Document
from dppa.accounts.models import Organisation, User
from tests.databases import built_once
from tests.money.books import ISSUED, noon

PEOPLE = ("EVNSPC", "EVNNPC", "MILL", "KILN", "SUN", "NSMO")


@pytest.fixture
def clock():
    """`clock(day)` makes it that day."""
    with time_machine.travel(noon(ISSUED)) as traveller:
        yield lambda day: traveller.move_to(noon(day))


@pytest.fixture
def users(db, dppa, case, clock):
    """The standard case is issued, and it is a month later. Each organisation has one user, by its code."""

    def issue():
        for arguments in (("load", case()), ("run", "--month", "2025-07"), ("issue", "--month", "2025-07")):
            assert dppa(*arguments).status == 0
        for code in PEOPLE:
            organisation = Organisation.objects.get(code=code)
            User.objects.create(username=code.lower(), email=f"{code}@example.invalid", organisation=organisation)

    built_once("issued", issue)
    clock(date(2025, 9, 5))
    yield {user.organisation.code: user for user in User.objects.select_related("organisation")}
    assert [str(fault) for fault in faults_in_books()] == []  # whatever the test did


@pytest.fixture
def bill(users):
    return Document.objects.get(party="MILL")


@pytest.fixture
def clerk(users):
    return users["EVNSPC"]


@pytest.fixture
def customer(users):
    return users["MILL"]


@pytest.fixture
def chief(clerk):
    return User.objects.create(username="chief", role="approver", organisation=clerk.organisation)


@pytest.fixture
def account(bill):
    return bill.item.account
