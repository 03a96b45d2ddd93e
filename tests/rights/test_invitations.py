from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone
from django_otp.plugins.otp_totp.models import TOTPDevice

from dppa.accounts import joining
from dppa.accounts.models import AccountRequest, AuditEntry, Invitation, Mail, Organisation, User
from dppa.accounts.tokens import add_token, valid_token
from dppa.language.messages import InputError


def invited(by, organisation=None, email="new@example.invalid", role="viewer"):
    """The secret in the link."""
    return joining.invite(organisation or by.organisation, email, role, by).split("/")[-2]


def actions():
    return list(AuditEntry.objects.order_by("pk").values_list("action", flat=True))


@pytest.mark.parametrize(
    ("code", "role", "into", "allowed"),
    [
        ("SHOP", "administrator", "SHOP", True),
        ("SHOP", "preparer", "SHOP", False),
        ("SHOP", "administrator", "RIVAL", False),
        ("MARKET", "administrator", "SHOP", True),
        ("MARKET", "approver", "SHOP", False),
        ("GRID", "administrator", "TOWN", True),
        ("GRID", "administrator", "SHOP", False),
        ("TOWN", "administrator", "GRID", False),
    ],
)
def test_who_may_invite(user, companies, code, role, into, allowed):
    if allowed:
        assert joining.open_invitation(invited(user(code, role), companies[into])).organisation == companies[into]
    else:
        with pytest.raises(InputError, match="Only an administrator"):
            invited(user(code, role), companies[into])


def test_a_user_of_no_organisation_invites_no_one(companies):
    assert not joining.may_invite(User(role="administrator"), companies["SHOP"])


@pytest.mark.parametrize(("outsider", "into"), [("MARKET", "SHOP"), ("GRID", "TOWN")])
def test_an_outsider_invites_only_while_there_is_no_active_administrator(user, companies, outsider, into):
    by = user(outsider)
    user(into, "approver")
    user(into, is_active=False)
    assert joining.may_invite(by, companies[into])
    user(into)
    assert not joining.may_invite(by, companies[into])


def test_an_invitation_lasts_seven_days_and_only_its_hash_is_kept(user):
    secret = invited(user("SHOP", language="vi"))
    assert len(secret) == 43 and secret not in Invitation.objects.get().token_hash
    assert secret in Mail.objects.get(to="new@example.invalid").body and "invited" not in Mail.objects.get().subject
    assert joining.open_invitation("another") is None
    with time_machine.travel(timezone.now() + timedelta(days=7, minutes=-1)):
        invitation = joining.open_invitation(secret)
    with time_machine.travel(timezone.now() + timedelta(days=7, minutes=1)):
        assert joining.open_invitation(secret) is None
        with pytest.raises(InputError, match="used or has expired"):
            joining.accept(invitation, User(username="late"))


def test_a_new_invitation_replaces_the_one_to_that_address_alone(user):
    by = user("SHOP")
    secrets = [invited(by, email=email) for email in ("a@example.invalid", "b@example.invalid", "A@example.invalid")]
    assert [bool(joining.open_invitation(secret)) for secret in secrets] == [False, True, True]


def test_an_invitation_gives_its_own_role_once(user, companies):
    by = user("SHOP")
    first, second = (joining.open_invitation(invited(by, email=f"{name}@example.invalid")) for name in "ab")
    joining.accept(first, User(username="new", role="administrator"))
    joined = User.objects.get(username="new")
    assert (joined.organisation, joined.role, joined.email) == (companies["SHOP"], "viewer", "a@example.invalid")
    with pytest.raises(InputError, match="used or has expired"):
        joining.accept(first, User(username="twin"))
    joining.accept(second, User(username="other"))
    assert actions() == ["invite", "invite", "join", "join"]


def asked(**changes):
    request = AccountRequest(**{"kind": "customer", "name": "New", "tax_code": "7", "email": "a@b.invalid"} | changes)
    joining.request_account(request)
    return request


def test_a_request_waits_once_and_the_operator_is_told(user):
    user("MARKET", email="market@example.invalid")
    asked(), asked(), asked(email="other@b.invalid")
    assert (AccountRequest.objects.count(), Mail.objects.count(), actions()) == (2, 2, ["request account"] * 2)


def test_a_request_is_answered_once_and_a_refusal_needs_its_reason(user):
    operator, request = user("MARKET"), asked()
    with pytest.raises(InputError, match="Give the reason"):
        joining.decide_request(request.pk, operator, refusal="")
    assert joining.decide_request(request.pk, operator, refusal="Unknown to us") is None
    assert "Unknown to us" in Mail.objects.get(to="a@b.invalid").body
    with pytest.raises(InputError, match="already been answered"):
        joining.decide_request(request.pk, operator)
    assert (Invitation.objects.exists(), actions()) == (False, ["request account", "answer account request"])


def test_a_granted_request_joins_the_organisation_of_that_kind_and_tax_code(user, companies):
    operator = user("MARKET")
    Organisation.objects.filter(code__in=["RIVAL", "FARM"]).update(tax_code="7")
    for changes in ({}, {"kind": "generator"}, {"tax_code": "8"}):
        joining.decide_request(asked(**changes).pk, operator)
    invitations = Invitation.objects.order_by("pk").values_list("organisation__name", "role")
    assert list(invitations) == [(name, "administrator") for name in ("Rival", "Farm", "New")]
    assert actions().count("add organisation") == 1


def test_only_another_administrator_of_the_same_organisation_changes_a_user(user):
    member, _ = user("SHOP"), user("SHOP")
    for by in (user("SHOP", "approver"), user("RIVAL"), member):
        with pytest.raises(InputError, match="Only another administrator"):
            joining.change_user(member, by, active=True, role="viewer")


def test_a_change_is_stored_and_audited_and_resets_the_code_only_when_asked(user):
    by, member = user("SHOP"), user("SHOP", has_two_factor=True)
    TOTPDevice.objects.create(user=member)
    joining.change_user(member, by, active=True, role="administrator")
    assert actions() == []
    joining.change_user(member, by, active=True, role="viewer")
    joining.set_active(member, by, active=False)
    member.refresh_from_db()
    assert (member.role, member.is_active, member.has_two_factor, len(actions())) == ("viewer", False, True, 2)
    joining.change_user(member, by, active=False, role="viewer", reset_code=True)
    assert not TOTPDevice.objects.exists()


def test_no_token_removes_the_last_administrator(user, companies):
    last = user("SHOP")
    user("SHOP", is_active=False), user("SHOP", "approver")
    token = valid_token(add_token(companies["SHOP"], last, name="Keys", scopes=["administer"], days=1)).user
    for change in ({"active": False, "role": "administrator"}, {"active": True, "role": "viewer"}):
        with pytest.raises(InputError, match="the only administrator"):
            joining.change_user(last, token, **change)
    joining.change_user(last, token, active=True, role="administrator", reset_code=True)
