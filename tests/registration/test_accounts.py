import re
from datetime import timedelta

import pytest
from django.db import DatabaseError, connection, transaction
from django.test import Client
from django.utils import timezone

from dppa.accounts.mail import send_due
from dppa.accounts.models import AccountRequest, AuditEntry, Invitation, Mail, Organisation, User
from dppa.accounts.tax_codes import checked_tax_code
from dppa.language.messages import InputError

# 9×31 + 9×29 + 1×3 = 543, which leaves 4 over 11, so the check digit is 6.
VALID = "9900000016"
ASKED = {
    "kind": "customer",
    "name": "Made-up\nNewcomer",
    "tax_code": VALID,
    "address": "A",
    "representative": "R",
    "phone": "0",
}
PASSWORDS = {"password1": "a long test phrase", "password2": "a long test phrase"}


@pytest.mark.parametrize(
    ("typed", "standard"), [(VALID, VALID), ("99 0000 0016 001", f"{VALID}-001"), ("000000000001", "000000000001")]
)
def test_tax_codes_are_put_in_their_standard_form(typed, standard):
    assert checked_tax_code(typed) == standard


@pytest.mark.parametrize("typed", ["9900000017", "990000001", f"{VALID}-000", "abcdefghijkl"])
def test_a_wrong_tax_code_is_refused(typed):
    with pytest.raises(InputError, match="not a valid tax code"):
        checked_tax_code(typed)


def link_to(address):
    return re.search(r"/invitations/\S+", Mail.objects.filter(to=address).last().body)[0]


def test_a_new_company_gets_its_first_account_through_the_operator(world, member):
    visitor = Client()
    for _ in range(2):
        visitor.post("/join/", {**ASKED, "email": "new@example.invalid"})
    assert not Organisation.objects.filter(tax_code=VALID).exists()
    url = f"/parties/requests/{AccountRequest.objects.get().pk}/"
    member("NSMO").post(url)
    assert "already been answered" in member("NSMO").post(url, follow=True).text
    link = link_to("new@example.invalid")
    assert "Apply to take part" in visitor.post(link, {"username": "newcomer", **PASSWORDS}, follow=True).text
    assert "has been used" in Client().post(link, {"username": "second", **PASSWORDS}, follow=True).text
    assert [user.is_administrator for user in User.objects.filter(organisation__tax_code=VALID)] == [True]
    assert not Mail.objects.filter(subject__contains="\n").exists()


def test_a_request_cannot_take_over_a_company_that_has_an_administrator(world, member):
    Client().post("/join/", {**ASKED, "tax_code": world.customer.organisation.tax_code, "email": "x@example.invalid"})
    assert (
        "Only an administrator of"
        in member("NSMO").post(f"/parties/requests/{AccountRequest.objects.get().pk}/", follow=True).text
    )
    assert not Invitation.objects.exists()


def test_an_invited_member_cannot_invite_and_can_be_disabled(world, member):
    administrator, url = member("BUYER"), f"/organisation/{world.customer.organisation_id}/invite/"
    administrator.post(url, {"email": "m@example.invalid", "role": "preparer"})
    colleague = Client()
    colleague.post(link_to("m@example.invalid"), {"username": "m", **PASSWORDS})
    assert (colleague.get(url).status_code, colleague.get("/inbox/").status_code) == (403, 200)
    administrator.post(f"/organisation/users/{User.objects.get(username='m').pk}/", {"role": "preparer"})
    assert colleague.get("/inbox/").status_code == 302


def test_an_invitation_expires(world, member):
    member("BUYER").post(
        f"/organisation/{world.customer.organisation_id}/invite/", {"email": "m@example.invalid", "role": "preparer"}
    )
    Invitation.objects.update(expires_at=timezone.now())
    assert "has expired" in Client().get(link_to("m@example.invalid"), follow=True).text


def test_a_corporation_adds_a_power_company_and_acts_for_it(world, member):
    member("EVNSPC").post("/organisation/companies/new/", {"name": "Made-up Power", "code": "PC1", "tax_code": VALID})
    application = world.advance("confirming", distributor=Organisation.objects.get(code="PC1"))
    assert len(member("EVNSPC").get("/inbox/").context["page"]) == 1
    assert world.advance("replying", application).steps.filter(role="distributor", actor=world.distributor).exists()


def test_mail_that_fails_is_retried_and_sent_once(world, monkeypatch, mailoutbox):
    def refuse(message):
        raise ConnectionRefusedError("down")

    world.advance("consent")
    now = timezone.now()
    with monkeypatch.context() as patch:
        patch.setattr("django.core.mail.EmailMessage.send", refuse)
        send_due(now)
    send_due(now)
    assert (Mail.objects.get().error, len(mailoutbox)) == ("down", 0)
    for _ in range(2):
        send_due(now + timedelta(minutes=2))
    assert [message.to for message in mailoutbox] == [["seller@example.invalid"]]


@pytest.mark.parametrize(
    "statement",
    ["UPDATE accounts_auditentry SET action = 'x'", "DELETE FROM accounts_auditentry", "DELETE FROM contracts_step"],
)
def test_the_database_refuses_to_change_the_audit_trail(world, statement):
    world.advance("consent")
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(statement)
    entry = AuditEntry.objects.get(action="submit")
    assert (entry.actor, entry.before["state"], entry.after["state"]) == (world.customer, "draft", "consent")
