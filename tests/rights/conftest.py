import pytest

from dppa.accounts.models import Organisation, User

KINDS = {"SHOP": "customer", "RIVAL": "customer", "FARM": "generator", "GRID": "distributor", "MARKET": "operator"}


@pytest.fixture
def companies(db):
    """By code. TOWN is one of GRID's power companies."""
    found = {code: Organisation.objects.create(code=code, name=code.title(), kind=kind) for code, kind in KINDS.items()}
    found["TOWN"] = Organisation.objects.create(code="TOWN", name="Town", kind="distributor", parent=found["GRID"])
    return found


@pytest.fixture
def user(companies):
    def of(code, role="administrator", **fields):
        name = f"user{User.objects.count()}"
        return User.objects.create(username=name, role=role, organisation=companies[code], **fields)

    return of
