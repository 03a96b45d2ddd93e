import re
from datetime import timedelta

import pytest
from django.core.cache import cache
from django.test import Client
from django.utils import timezone
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from dppa.accounts.models import Mail, Organisation, Token, User

PASSWORD = "a long test phrase"


@pytest.fixture
def clerk(db):
    own = Organisation.objects.create(code="MILL", kind="customer", name="Mill")
    return User.objects.create_user("clerk", "clerk@example.invalid", PASSWORD, organisation=own)


def signed_in(password=PASSWORD):
    client = Client()
    client.answer = client.post("/sign-in/", {"username": "clerk", "password": password})
    return client


def code(drift=0):
    return {"code": f"{totp(TOTPDevice.objects.get().bin_key, drift=drift):06}"}


def test_a_required_second_factor_is_set_up_and_then_asked_for(clerk, member, settings):
    settings.OTP_TOTP_THROTTLE_FACTOR = 0
    Organisation.objects.update(requires_two_factor=True)
    first = signed_in()
    assert "<svg" in first.get("/bills/", follow=True).text
    used = code()
    assert first.post("/two-factor/?next=/bills/", used).url == "/bills/"
    assert first.get("/bills/").status_code == 200

    second = signed_in()
    assert second.post("/organisation/tokens/").url.startswith("/two-factor/")
    assert TOTPDevice.objects.get().key not in (page := second.get("/two-factor/").text) and "<svg" not in page
    assert "wrong or used" in second.post("/two-factor/", used).text
    assert second.post("/two-factor/?next=https://example.invalid/", code(1)).url == "/"


def test_an_administrator_resets_a_lost_phone(clerk, member):
    client = signed_in()
    client.get("/two-factor/")
    client.post("/two-factor/", code())
    assert signed_in().get("/bills/").status_code == 302
    member("MILL").post(f"/organisation/users/{clerk.pk}/", {"role": "viewer", "active": "on", "reset_code": "on"})
    assert signed_in().get("/bills/").status_code == 200


def test_five_wrong_passwords_lock_the_name_until_it_is_unlocked(clerk, dppa):
    assert [signed_in("wrong").answer.status_code for _ in range(5)] == [200, 200, 200, 200, 429]
    assert signed_in().answer.status_code == 429
    dppa("unlock", "clerk")
    assert signed_in().answer.status_code == 302


def test_a_reset_link_works_once(clerk, client):
    for address in ("nobody@example.invalid", clerk.email):
        assert client.post("/password/reset/", {"email": address}).url == "/sign-in/"
    link = re.search(r"/password/reset/\S+", Mail.objects.get().body)[0]
    client.post(client.get(link).url, dict.fromkeys(("new_password1", "new_password2"), "another long phrase"))
    assert signed_in("another long phrase").answer.status_code == 302
    assert "has been used" in Client().get(link, follow=True).text


def test_visitors_and_tokens_are_slowed(clerk, client, dppa, settings, monkeypatch):
    settings.DPPA_FORMS_PER_MINUTE = settings.DPPA_CALLS_PER_MINUTE = 2
    monkeypatch.setattr("dppa.accounts.limits.time", type("Clock", (), {"time": lambda: 615}))
    cache.clear()
    assert [client.post("/join/").status_code for _ in range(3)] == [200, 200, 429]
    bearer = {"Authorization": f"Bearer {dppa('addtoken', 'a', 'MILL').out.strip()}"}
    answers = [client.get("/api/v1/organisation/", headers=bearer) for _ in range(3)]
    assert [(a.status_code, a.get("Retry-After")) for a in answers] == [(200, None), (200, None), (429, "45")]


@pytest.mark.parametrize("ending", ["revoked", "expired"])
def test_a_token_is_shown_once_and_works_until_it_ends(clerk, ending):
    client = signed_in()
    page = client.post("/organisation/tokens/", {"name": "Ledger", "scopes": ["read"], "days": 1}).text
    secret, token = re.search(r"dppa_[\w-]+", page)[0], Token.objects.get()
    assert secret not in client.get("/organisation/tokens/").text + repr(Token.objects.values()[0])
    assert Client().get("/api/v1/organisation/", headers={"Authorization": f"Bearer {secret}"}).json()["code"] == "MILL"
    if ending == "revoked":
        client.post(f"/organisation/tokens/{token.pk}/")
    else:
        Token.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert Client().get("/api/v1/organisation/", headers={"Authorization": f"Bearer {secret}"}).status_code == 401
    assert client.get("/api/v1/organisation/").status_code == 401  # A session is no token.
