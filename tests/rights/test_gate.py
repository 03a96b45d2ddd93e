from datetime import timedelta
from decimal import Decimal

import pytest
import time_machine
from django.core.cache import cache
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.test import Client
from django.utils import timezone
from rest_framework.request import Request

from api.gate import CallsPerMinute
from billing.intake import permissions
from billing.models import Draft
from contracts.models import ForwardContract
from dppa.accounts import access, audiences
from dppa.accounts.models import AuditEntry, Organisation, Token, User
from dppa.accounts.rights import Right
from dppa.accounts.tokens import add_token, revoke_token, valid_token
from dppa.clock import today
from dppa.language.messages import InputError, msg
from dppa.settlement.rates import Rate, RateName
from tests.engine.one_day import SOURCE

SITES = (None, "MILL", "KILN", "NOWHERE")


def opened(rf, guard, user, method="get", **kwargs):
    request = getattr(rf, method)("/")
    request.user = user
    try:
        return guard(lambda request, **_: HttpResponse(request.organisation.code))(request, **kwargs).status_code
    except PermissionDenied:
        return 403
    except Http404:
        return 404


@pytest.mark.parametrize("is_released_form", [False, True])
def test_a_page_checks_the_kind_and_then_the_right_of_its_method(rf, user, is_released_form):
    guard = access.page_for(audiences.SEE_RUNS, posts=audiences.RUN_MONTHS)
    if is_released_form:
        guard = access.members("distributor", "operator", writes=Right.BILLING)
    viewer, preparer, customer = user("GRID", "viewer"), user("GRID", "preparer"), user("SHOP")
    assert [opened(rf, guard, viewer, method) for method in ("get", "head", "post", "delete")] == [200, 200, 403, 403]
    assert opened(rf, guard, preparer, "post") == 200
    assert [opened(rf, guard, customer), opened(rf, guard, customer, pk=1)] == [403, 404]
    with pytest.raises(PermissionDenied, match="another kind"):
        access.require(customer, audiences.RUN_MONTHS)


def test_a_form_needs_its_right_to_open_and_an_unexpected_post_an_administrator(rf, user):
    viewer, preparer, administrator = (user("GRID", role) for role in ("viewer", "preparer", "administrator"))
    for form in (access.form_for(audiences.RUN_MONTHS), access.entitled(Right.BILLING)):
        assert [opened(rf, form, one) for one in (viewer, preparer)] == [403, 200]
    for page in (access.page_for(audiences.SEE_RUNS), access.members(), access.administrators()):
        assert [opened(rf, page, one, "post") for one in (preparer, administrator)] == [403, 200]


def test_a_user_of_no_organisation_is_in_no_audience(db, rf):
    loner = User.objects.create(username="loner", is_superuser=True)
    assert opened(rf, access.members(), loner) == 403
    assert not audiences.USE_PORTAL.includes(loner)
    with pytest.raises(PermissionDenied):
        access.require(loner, audiences.USE_PORTAL)


def test_a_button_needs_both_the_kind_and_the_right(rf, user):
    def may(reader):
        request = rf.get("/")
        request.user = reader
        return access.rights_in_templates(request)["may"]

    readers = (user("GRID", "preparer"), user("GRID", "viewer"), user("SHOP", "preparer"))
    assert [may(reader)["run_months"] for reader in readers] == [True, False, False]
    assert (may(readers[2])["billing"], may(object())) == (True, {})


def token_for(organisation, scopes=("read",), days=1):
    return add_token(organisation, None, name="Ledger", scopes=scopes, days=days)


def status(secret, path="sites/", method="get", scheme="Bearer"):
    return getattr(Client(), method)(f"/api/v1/{path}", headers={"Authorization": f"{scheme} {secret}"}).status_code


@pytest.mark.parametrize(("days", "allowed"), [(0, False), (1, True), (730, True), (731, False)])
def test_how_long_a_token_may_last(companies, days, allowed):
    if allowed:
        assert valid_token(token_for(companies["SHOP"], days=days)).expires_at > timezone.now()
    else:
        with pytest.raises(InputError, match="from 1 to 730 days"):
            token_for(companies["SHOP"], days=days)


def test_a_token_has_its_scopes_alone_and_is_no_person(companies):
    shop = companies["SHOP"]
    token_for(companies["RIVAL"])
    token = valid_token(token_for(shop, ["money"]))
    assert (token.user.organisation, token.user.rights, token.user.has_usable_password()) == (shop, {"money"}, False)
    assert (list(shop.people), list(Token.objects.visible_to(shop))) == ([], [token])
    assert list(Token.objects.order_by("pk").values_list("last_used_on", flat=True)) == [None, today()]


def test_a_token_ends_when_it_expires_or_is_revoked(companies, user):
    secret, by = token_for(companies["SHOP"]), user("SHOP")
    assert [status(secret), status(secret + "x"), status(secret, scheme="Basic")] == [200, 401, 401]
    with time_machine.travel(timezone.now() + timedelta(days=1, minutes=1)):
        assert status(secret) == 401
    for _ in range(2):
        revoke_token(Token.objects.get(), by)
    assert status(secret) == 401
    assert list(AuditEntry.objects.order_by("pk").values_list("action", flat=True)) == ["add token", "revoke token"]


def test_the_api_checks_the_kind_and_the_scope(companies):
    reader, writer = token_for(companies["GRID"]), token_for(companies["GRID"], ["billing"])
    customer = token_for(companies["SHOP"], Right.values)
    assert [status(reader, "runs/"), status(writer, "runs/")] == [200, 403]
    assert [status(reader, "runs/", "post"), status(writer, "runs/", "post")] == [403, 400]
    assert [status(customer, "runs/"), status(customer, "runs/1/")] == [403, 404]
    assert status(reader, "runs/", "patch") == 405


def test_each_token_or_address_has_its_own_limit_of_calls(companies, settings, rf):
    settings.DPPA_CALLS_PER_MINUTE = 1
    cache.clear()
    first, second = (token_for(companies["SHOP"]) for _ in range(2))
    with time_machine.travel(timezone.now(), tick=False):
        assert [status(first), status(first), status(second)] == [200, 429, 200]
        visits = [Request(rf.get("/", REMOTE_ADDR=f"127.0.0.{n}")) for n in (1, 1, 2)]
        assert [CallsPerMinute().allow_request(visit, None) for visit in visits] == [True, False, True]
    cache.clear()


def test_each_kind_is_party_to_what_it_issues_or_receives(companies):
    def sides(code):
        where = str(Draft.objects.filter(companies[code].party_to("issuer", "recipient")).query).partition("WHERE")[2]
        return ("issuer_id" in where, "recipient_id" in where, " OR " in where)

    assert [sides(code) for code in ("GRID", "MARKET", "SHOP", "FARM")] == [
        (True, False, False),
        (True, False, False),
        (False, True, False),
        (True, True, True),
    ]


def test_a_corporation_holds_its_companies_and_not_the_other_way(companies):
    def held(code):
        return sorted(Organisation.objects.filter(companies[code].holds("pk")).values_list("code", flat=True))

    Organisation.objects.filter(code="RIVAL").update(parent=companies["SHOP"])
    assert [held("GRID"), held("TOWN"), held("SHOP")] == [["GRID", "TOWN"], ["TOWN"], ["SHOP"]]


@pytest.mark.parametrize(
    ("kind", "supplied"),
    [
        ("customer", "schedules"),
        ("generator", "readings schedules"),
        ("zone_retailer", "readings schedules"),
        ("distributor", "readings registers rates"),
        ("operator", "readings prices rates"),
        ("evn", ""),
    ],
)
def test_what_each_kind_supplies(kind, supplied):
    for data in permissions.upload_kinds(None):
        if data in supplied.split():
            assert permissions.refuse_kind(data, Organisation(kind=kind)) is None
        else:
            with pytest.raises(InputError, match="does not supply"):
                permissions.refuse_kind(data, Organisation(kind=kind))


def test_whose_meters_contracts_and_rates_each_may_supply(loaded):
    def supplies(code):
        organisation = Organisation.objects.filter(code=code).first()
        rates = [Rate(name=RateName.SERVICE, value=Decimal(1), source=SOURCE, site=site) for site in SITES]
        return (
            sorted(permissions.own_meters(organisation).values_list("code", flat=True)),
            sorted(permissions.own_contracts(organisation).values_list("code", flat=True)),
            [rate.site for rate in rates if not permissions.rate_refusal(rate, organisation)],
        )

    assert supplies("EVNSPC") == (["L1", "L1B"], [], ["MILL"])
    assert supplies("NSMO") == (["G1", "G2"], [], [None, "MILL", "KILN"])
    assert supplies("SUN") == (["G1"], ["F1"], [])
    assert supplies("an administrator") == (["G1", "G2", "L1", "L1B", "L2"], ["F1", "F2"], [None, "MILL", "KILN"])


def test_anothers_code_is_answered_as_an_unknown_one(loaded):
    sun = Organisation.objects.get(code="SUN")
    places = {code: msg("{name}", name=code) for code in ("G1", "G2", "F1")}
    refused = sorted(map(str, permissions.foreign_codes(places, permissions.own_meters(sun))))
    assert [text[:12] for text in refused] == ["F1: meter F1", "G2: meter G2"]
    refused = sorted(map(str, permissions.foreign_codes(places, ForwardContract.objects.visible_to(sun))))
    assert [text[:12] for text in refused] == ["G1: contract", "G2: contract"]
