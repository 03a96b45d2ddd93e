import pytest

from tests.databases import built_once
from tests.history.months import Office


@pytest.fixture
def empty(db, dppa, case, member):
    return Office(dppa, case, member)


@pytest.fixture
def office(empty):
    """With July loaded."""
    built_once("whole July", empty.load)
    return empty
