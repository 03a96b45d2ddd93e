"""Every route against every party. A route that is not listed fails."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from billing.documents.issuing import issue_month
from billing.intake.files import read_file
from billing.intake.importing import import_files
from billing.intake.uploads import start_upload
from billing.models import Draft, Job, Study
from billing.runs import run_month
from billing.spot.days import publish
from contracts.deeds.subjects import Subject
from contracts.models import ForwardContract, Plant
from contracts.share_changes import propose_share
from contracts.zones import ask_authorisation
from dppa.accounts.models import AccountRequest, User
from dppa.metering.models import Meter
from dppa.settlement.periods import Days, Month
from dppa.sheets.limits import COMMAND_LIMITS
from dppa.sheets.options import Options
from dppa.sheets.sources import SourceFile
from tests.cases import readings
from tests.registration.world import FORWARD, START, World

EVERYONE = {"MILL", "KILN", "SUN", "WIND", "EVNSPC", "EVNNPC", "NSMO"}
SUPPLIERS = EVERYONE - {"MILL", "KILN"}
RUNNERS = {"EVNSPC", "EVNNPC", "NSMO"}
JULY = Month(2025, 7)
PUBLIC = {"sign-in", "language", "sign-out", "join", "invitation"}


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
    issued = {document.party: document.pk for document in issue_month(JULY)[0]}
    job = Job.objects.create(organisation=clerk.organisation, started_by=clerk, month=JULY.first_day)
    sun = Plant.objects.get(code="SUN")
    publish(sun, JULY, member("NSMO").user, final=False)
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
        ("documents", [], EVERYONE),
        ("accounts", [JULY], EVERYONE),
        ("job", [job.pk], {"EVNSPC"}),
        ("document-annex", [issued["F1"]], {"MILL", "SUN"}),
        ("document-xml", [issued["MILL"]], {"EVNSPC"}),
        ("balances", [], EVERYONE),
        ("bank-statement", [], EVERYONE),
        ("new-payment", [issued["MILL"]], {"MILL", "EVNSPC"}),
        ("new-dispute", [issued["F1"]], {"MILL", "SUN"}),
        ("document-action", [issued["MILL"], "credit"], {"MILL", "EVNSPC"}),
        ("latest-spot", [sun.pk], {"SUN", "NSMO"}),
        ("spot", [sun.pk, JULY], {"SUN", "NSMO"}),
        ("spot-day", [sun.pk, JULY, 1], {"SUN", "NSMO"}),
        ("resettle", [], RUNNERS),
        ("latest-review", [], SUPPLIERS),
        ("review", [JULY], SUPPLIERS),
        ("document", [issued["MILL"]], {"MILL", "EVNSPC"}),
        ("document", [issued["F1"]], {"MILL", "SUN"}),
        ("document-pdf", [issued["F1"]], {"MILL", "SUN"}),
        *analysis_routes(draft, member("MILL").user.organisation),
        *registration_routes(member),
    ]


def analysis_routes(draft, customer):
    study = Study.objects.create(organisation=customer, name="Cotton mill 2", purpose="manufacturing", voltage_kv=22)
    forward, buyers = ForwardContract.objects.get(code="F1"), {"MILL", "KILN"}
    explaining = (("why", []), ("line", [0]), ("line-day", [0, 1]), ("half-hour", [5]))
    readers = {"MILL": {"MILL", "EVNSPC"}, "F1": {"MILL", "SUN"}, "SUN": {"SUN", "NSMO"}}
    return [
        *((name, [draft[party], *more], who) for name, more in explaining for party, who in readers.items()),
        ("glossary", [], EVERYONE),
        ("check", [], EVERYONE),
        ("replays", [], buyers | {"SUN", "WIND"}),
        ("simulate", ["contract", forward.pk], {"MILL", "SUN"}),
        ("simulate", ["site", forward.site_id], {"MILL"}),
        ("simulate", ["study", study.pk], {"MILL"}),
        ("new-study", [], buyers),
        ("delete-study", [study.pk], {"MILL"}),
        ("renewables", [], buyers),
    ]


def registration_routes(member):
    world = World(customer="MILL", generator="SUN", distributor="EVNSPC")
    application, draft = world.advance("signing"), world.draft()
    forward = ForwardContract.objects.get(code="F1")
    deed = world.record(Subject(forward), FORWARD, days=Days(date(2025, 7, 1), date(2026, 1, 1)), confirm=False)
    change = propose_share(forward, Decimal(5), Days(date(2025, 7, 1)), world.customer)
    supply = ask_authorisation(
        world.zone, tax_code=world.customer.organisation.tax_code, meter_code="Z1", fee=1, monthly_kwh=1, start=START
    )
    colleague = User.objects.create(username="colleague", organisation=world.customer.organisation)
    asked = AccountRequest.objects.create(kind="customer", name="New", tax_code="1", email="a@example.invalid")
    files = {file.slot: file.pk for file in application.attachments.all()}
    pair, buyers = {"MILL", "SUN"}, {"MILL", "KILN"}
    plain = ("inbox", "applications", "contracts", "decisions", "calendar", "organisation", "details", "audit")
    return [
        *((name, [], EVERYONE) for name in plain),
        *((name, [], buyers) for name in ("new-application", "eligibility", "zones")),
        *((name, [], {"NSMO"}) for name in ("new-decision", "plan", "parties")),
        ("application", [application.pk], pair | {"EVNSPC", "NSMO"}),
        ("application", [draft.pk], {"MILL"}),
        ("edit-application", [draft.pk], {"MILL"}),
        ("attachment", [files["request"]], pair | {"EVNSPC", "NSMO"}),
        ("attachment", [files["principle"]], pair | {"NSMO"}),
        ("attachment", [files["customer"]], {"MILL", "EVNSPC", "NSMO"}),
        ("attachment", [deed.copy_id], pair),
        ("contract", ["forward", forward.pk], pair | {"NSMO"}),
        ("contract", ["spot", forward.plant_id], {"SUN", "NSMO"}),
        ("contract", ["agreement", application.site_id], {"MILL", "EVNSPC", "NSMO"}),
        ("new-deed", ["forward", forward.pk], pair),
        ("new-deed", ["agreement", forward.site_id], {"MILL", "EVNSPC"}),
        ("new-share", [forward.pk], pair),
        ("answer-deed", [deed.pk], pair | {"NSMO"}),
        ("answer-share", [change.pk], pair | {"NSMO"}),
        ("sites", [], buyers | {"EVNSPC", "EVNNPC"}),
        ("plants", [], {"SUN", "WIND", "NSMO"}),
        ("new-plant", [], {"SUN", "WIND"}),
        ("edit-plant", [forward.plant_id], {"SUN"}),
        ("new-authorisation", [], set()),
        ("end-supply", [supply.pk], {"MILL"}),
        ("answer-supply", [supply.pk], {"MILL"}),
        ("threshold", [2025], RUNNERS),
        ("invite", [colleague.organisation_id], {"MILL"}),
        ("switch-user", [colleague.pk], {"MILL"}),
        ("new-power-company", [], {"EVNSPC", "EVNNPC"}),
        ("answer-request", [asked.pk], {"NSMO"}),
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
        ("EVNSPC", ["Brick kiln", "1,234.75", "1,111.25"]),
        ("NSMO", ["1,234.75", "1,777", "1,111.25", "1111.25"]),
    ],
)
def test_no_page_shows_another_partys_name_or_price(routes, member, code, secrets):
    client = member(code)
    for name, arguments, allowed in routes:
        if code in allowed and name not in (
            "template",
            "accounts",
            "new-application",
        ):  # Any customer may choose any plant.
            text = status(client, name, arguments).text
            assert not [secret for secret in secrets if secret in text], name


def test_a_user_of_no_organisation_is_told_so(db, client):
    client.force_login(User.objects.create(username="admin", is_superuser=True))
    assert "belongs to no organisation" in client.get("/").text
