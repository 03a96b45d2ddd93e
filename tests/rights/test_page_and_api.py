"""A page and the API's route for the same thing let the same people in."""

import re
from collections import defaultdict
from pathlib import Path

import pytest
from django.urls import resolve, reverse

from api.resource import Resource, operation
from api.urls import RESOURCES
from billing.navigation import SECTIONS
from dppa.accounts import audiences
from dppa.accounts.models import Organisation
from dppa.accounts.rights import Right
from tests.cases import ROOT
from tests.portal.routes import ROLES, read_route
from tests.portal.scene import Scene
from tests.statutory.wires import SURPLUS, Wired

MEMBERS = {
    "customer": "MILL",
    "zone_retailer": "PARK",
    "generator": "SUN",
    "distributor": "EVNSPC",
    "operator": "NSMO",
    "evn": "EVN",
}
# The portal takes these as files, through its uploads.
API_ONLY = {"readings"}


def twins(scene):
    """Each as the page's route, the API's, and whether the gate itself decides."""
    for line in Path(__file__).with_name("twins.txt").read_text().splitlines():
        if line and not line.startswith("#"):
            page, sign, api = re.split(r" +([=~]) ", line)
            yield read_route(page, scene), read_route(api.replace(" ", " /api/v1/", 1), scene), sign == "="


def any_ids():
    return defaultdict(lambda: 1)


def gate_of_page(url, method):
    view = resolve(url.partition("?")[0]).func
    audience = view.readers if method == "GET" else view.writers
    return audience.kinds, audience.right


def gate_of_api(route):
    view = resolve(route.url.partition("?")[0]).func
    resource = view.cls(action=view.actions[route.method.lower()])
    audience = resource.audience_for(route.method)
    return audience.kinds, audience.right


def test_twins_have_the_same_gate():
    gated = [(page, api) for page, api, by_gate in twins(any_ids()) if by_gate]
    assert [api.url for page, api in gated if gate_of_page(page.url, page.method) != gate_of_api(api)] == []


def test_every_resource_has_a_twin():
    twinned = {api.url.split("/")[3] for _, api, _ in twins(any_ids())}
    assert twinned == set(RESOURCES) - API_ONLY


@pytest.mark.slow
@pytest.mark.parametrize("kind", Organisation.Kind.values)
def test_twins_let_the_same_roles_in(loaded, member, api, kind):
    code = MEMBERS[kind]
    pairs = list(twins(Scene(member)))
    disagreements = []
    for role, rights in ROLES.items():
        client, caller = member(code, role), api(code, rights.split()).client
        for page, route, _ in pairs:
            statuses = [twin.call(client, caller).status_code for twin in (page, route)]
            if len({status in (403, 404) for status in statuses}) == 2:
                disagreements.append((role, page.method, page.url, statuses))
    assert disagreements == []


def test_evn_reads_its_surplus_statement_both_ways(loaded, dppa, api, member, tmp_path):
    wired = Wired(api, dppa, tmp_path)
    wired.agree("2025-08-01", "2025-08-01", **SURPLUS)
    wired.read("2025-08-01", W=10, OUT=100)
    api("NSMO").post("wire-limits/", year=2025, name="surplus_price", value="1000", document="1/QD")
    wired.run("2025-08")
    dppa("issue", "--month", "2025-08")
    evn = api("EVN")
    [document] = evn.get("documents/")
    assert document["total"] == 518_400  # 480 kWh × 1,000, and 8% VAT
    assert [row["open"] for row in evn.get("balances/")] == [518_400]
    assert [row["total"] for row in evn.get("drafts/")] == [518_400]
    assert "518,400" in member("EVN").get(f"/documents/{document['id']}/").text


def test_the_menu_offers_no_page_that_is_closed_to_its_reader():
    for _, entries in SECTIONS:
        for entry in entries:
            kinds, right = gate_of_page(reverse(entry.route), "GET")
            assert set(entry.kinds) <= set(kinds) and entry.needs == right, entry.route


def test_templates_ask_only_about_audiences_that_exist():
    """A misspelt one would hide its button from everyone, in silence."""
    text = " ".join(path.read_text("utf-8") for path in (ROOT / "templates").rglob("*.html"))
    asked = set(re.findall(r"\bmay\.(\w+)", text))
    assert asked and asked <= set(audiences.BY_NAME)


def test_no_audience_is_spelt_out_beside_a_page_or_a_route():
    spelt_out = re.compile(
        r"@(members|entitled|administrators)\(|operation\(\s*Right\.|\bAudience\(|^    kinds\b", re.M
    )
    gates = {"dppa/accounts/access.py", "dppa/accounts/audiences.py", "api/resource.py", "billing/navigation.py"}
    sources = [path for package in ("api", "billing", "contracts", "dppa") for path in (ROOT / package).rglob("*.py")]
    found = {path.relative_to(ROOT).as_posix() for path in sources if spelt_out.search(path.read_text("utf-8"))}
    assert found == gates


def test_an_operation_that_names_no_audience_has_its_resources():
    class Secrets(Resource):
        audience = audiences.ADD_POWER_COMPANIES

        @operation()
        def list(self):
            pass

    class Released(Resource):
        kinds = ("evn",)

        @operation(Right.DATA)
        def create(self):
            pass

    gates = [Secrets(action="list").audience_for("GET"), Released(action="create").audience_for("POST")]
    assert [(gate.kinds, gate.right) for gate in gates] == [(("distributor",), "administer"), (("evn",), "data")]
    assert Secrets.kinds == ("distributor",)
