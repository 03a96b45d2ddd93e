import gc
import io
import json
from dataclasses import dataclass

import pytest
from django.core.management import call_command
from django.db import connection
from django.test import Client

from dppa.accounts.immutability import unprotect
from dppa.accounts.models import Organisation, User
from dppa.accounts.rights import Right
from dppa.accounts.tokens import add_token
from dppa.cli import collect_garbage_seldom
from tests.api.caller import Caller
from tests.cases import write_case
from tests.databases import built_once, sqlite_copy


def pytest_addoption(parser):
    parser.addoption("--fail-on-skip", action="store_true", help="for CI, where everything must run")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--fail-on-skip"):
        report.outcome = "failed"
    return report


def pytest_collection_finish():
    """As the command does. The imported modules never become garbage, and scanning them is a tenth of the time."""
    gc.freeze()
    collect_garbage_seldom()


@pytest.fixture(scope="session")
def django_db_setup(request, django_test_environment, django_db_blocker):
    if connection.vendor != "sqlite":
        yield request.getfixturevalue("django_db_setup")
        return
    with sqlite_copy(django_db_blocker):
        yield


@pytest.fixture(autouse=True)
def home(settings, tmp_path):
    settings.DPPA_HOME = tmp_path / "home"
    settings.MEDIA_ROOT = tmp_path / "home" / "files"
    return settings.DPPA_HOME


@pytest.fixture(autouse=True)
def emptiable(request):
    """A test that commits is cleaned up by deleting every row, which append-only tables refuse."""
    marker = request.node.get_closest_marker("django_db")
    commits = {"live_server", "transactional_db"} & set(request.fixturenames) or (
        marker and marker.kwargs.get("transaction")
    )
    if commits:
        request.getfixturevalue("transactional_db")
    yield
    if commits:
        unprotect()


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def dppa():
    def run(*arguments):
        out, err, status = io.StringIO(), io.StringIO(), 0
        try:
            call_command(arguments[0], "--language", "en", *map(str, arguments[1:]), stdout=out, stderr=err)
        except SystemExit as exit:
            status = exit.code
        return Outcome(status, out.getvalue(), err.getvalue())

    return run


@pytest.fixture
def case(tmp_path):
    """Writes the standard case, with any tables replaced."""
    return lambda **tables: write_case(tmp_path / "case", **tables)


@pytest.fixture
def loaded(db, dppa, case):
    def load():
        outcome = dppa("load", case())
        assert outcome.status == 0, outcome.err

    built_once("loaded", load)


@pytest.fixture
def member(db):
    """A signed-in client for the organisation with this code."""

    def sign_in(code, role="administrator"):
        name = code.lower() if role == "administrator" else f"{code.lower()} {role}"
        user, _ = User.objects.get_or_create(username=name, role=role, organisation=Organisation.objects.get(code=code))
        client = Client()
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        client.user = user
        return client

    return sign_in


@pytest.fixture
def api(db):
    """A caller with a new token for the organisation with this code."""

    def caller(code, scopes=Right.values):
        return Caller(add_token(Organisation.objects.get(code=code), None, name="Test", scopes=scopes, days=1))

    return caller
