from datetime import date

import pytest
import time_machine

from dppa.accounts.models import Organisation, User
from tests.databases import built_once
from tests.issuing.months import run
from tests.money.books import noon


@pytest.fixture
def settled(db, dppa, case):
    """The standard case is run, and it is 5 August."""

    def settle():
        assert dppa("load", case()).status == 0
        run()

    with time_machine.travel(noon(date(2025, 8, 5))):
        built_once("settled", settle)
        yield


@pytest.fixture
def user(db):
    def of(code, role="administrator", name=""):
        organisation = Organisation.objects.get(code=code)
        return User.objects.create(username=name or f"{code} {role}", role=role, organisation=organisation)

    return of
