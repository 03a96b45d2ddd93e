"""Every route against every party. A route that is not listed fails."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from billing.intake.files import read_file
from billing.intake.importing import import_files
from billing.intake.uploads import start_upload
from billing.models import Draft
from billing.runs import run_month
from dppa.accounts.models import User
from dppa.metering.models import Meter
from dppa.settlement.periods import Month
from dppa.sheets.limits import COMMAND_LIMITS
from dppa.sheets.options import Options
from dppa.sheets.sources import SourceFile
from tests.cases import readings

EVERYONE = {"MILL", "KILN", "SUN", "WIND", "EVNSPC", "EVNNPC", "NSMO"}
SUPPLIERS = EVERYONE - {"MILL", "KILN"}
RUNNERS = {"EVNSPC", "EVNNPC", "NSMO"}
JULY = Month(2025, 7)
PUBLIC = {"sign-in", "language", "sign-out"}


@pytest.fixture
def routes(loaded, member):
    """Each route's name and arguments, and who gets in."""
    clerk = member("EVNSPC").user
    text = readings(L1=310).encode()
    version, _ = import_files(
        "readings", [read_file("readings", SourceFile("a.csv", text), Options(), None, COMMAND_LIMITS)], clerk
    )
    upload = start_upload("readings", [SimpleUploadedFile("a.csv", text)], clerk, provisional=False)
    run, _ = run_month(JULY, rules="decree-57", rounding="wh", user=clerk)
    run_month(JULY, rules="decree-57", rounding="wh", user=member("NSMO").user)
    draft = {row.party: row.pk for row in Draft.objects.all()}
    load, output = (Meter.objects.get(code=code).pk for code in ("L1", "G1"))
    plain = ("home", "drafts", "uploads", "imports", "password", "password_change_done")
    return [
        *((name, [], EVERYONE) for name in plain),
        *((f"latest-{name}", [], EVERYONE) for name in ("completeness", "work", "prices", "rates")),
        *((name, [JULY], EVERYONE) for name in ("completeness", "prices", "rates")),
        ("price-day", [JULY, 1], EVERYONE),
        ("template", ["case"], EVERYONE),
        ("draft", [draft["MILL"]], {"MILL", "EVNSPC"}),
        ("draft", [draft["F1"]], {"MILL", "SUN"}),
        ("draft", [draft["SUN"]], {"SUN", "NSMO"}),
        ("runs", [], RUNNERS),
        ("run", [run.pk], {"EVNSPC"}),
        ("meter", [load, JULY], {"MILL", "EVNSPC"}),
        ("meter", [output, JULY], {"SUN", "NSMO"}),
        ("meter-day", [load, JULY, 1], {"MILL", "EVNSPC"}),
        ("estimate", [load, JULY], {"EVNSPC"}),
        ("work", [JULY], SUPPLIERS),
        ("new-rate", [], RUNNERS),
        ("import", [version.pk], {"EVNSPC"}),
        ("import", [1], set()),
        ("original", [version.originals.get().pk], {"EVNSPC"}),
        ("upload", [upload.pk], {"EVNSPC"}),
        ("upload-file", [upload.pk, upload.files.get().pk], {"EVNSPC"}),
        ("confirm-upload", [upload.pk], {"EVNSPC"}),
        ("discard-upload", [upload.pk], {"EVNSPC"}),
    ]


def route_names(resolver):
    for pattern in resolver.url_patterns:
        yield from route_names(pattern) if isinstance(pattern, URLResolver) else [pattern.name]


def status(client, name, arguments):
    url = reverse(name, args=arguments) + "?from=2025-07-01T00:00&to=2025-07-02T00:00"
    response = client.get(url)
    return client.post(url) if response.status_code == 405 else response


def test_every_route_is_listed(routes):
    assert set(route_names(get_resolver())) == {name for name, *_ in routes} | PUBLIC


@pytest.mark.parametrize("code", sorted(EVERYONE))
@pytest.mark.parametrize("language", ["en", "vi"])
def test_each_party_opens_its_own_pages_and_no_others(routes, member, code, language):
    client = member(code)
    client.post("/language/", {"language": language})
    for name, arguments, allowed in routes:
        assert status(client, name, arguments).status_code in ((200, 302) if code in allowed else (403, 404)), name


def test_a_visitor_is_sent_to_sign_in(routes):
    for name, arguments, _ in routes:
        assert status(Client(), name, arguments).url.startswith("/sign-in/"), name


@pytest.mark.parametrize(
    ("code", "secrets"),
    [
        ("KILN", ["Cotton mill", "Sun plant", "1,234.75"]),
        ("WIND", ["Cotton mill", "Sun plant", "1,234.75"]),
        ("EVNNPC", ["Cotton mill", "1,234.75"]),
        ("EVNSPC", ["Brick kiln", "1,234.75"]),
        ("NSMO", ["1,234.75", "1,777"]),
    ],
)
def test_no_page_shows_another_partys_name_or_price(routes, member, code, secrets):
    client = member(code)
    for name, arguments, allowed in routes:
        if code in allowed and name != "template":
            text = status(client, name, arguments).text
            assert not [secret for secret in secrets if secret in text], name


def test_a_user_of_no_organisation_is_told_so(db, client):
    client.force_login(User.objects.create(username="admin", is_superuser=True))
    assert "belongs to no organisation" in client.get("/").text
