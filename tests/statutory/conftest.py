import pytest

from dppa.accounts.organisations import standing_organisations
from tests.statutory.wires import Wired


@pytest.fixture(autouse=True)
def organisations(db):
    standing_organisations()


@pytest.fixture
def wired(api, dppa, tmp_path):
    return Wired(api, dppa, tmp_path)
