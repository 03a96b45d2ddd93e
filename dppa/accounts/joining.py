"""How a company gets its first account, and how further users join it."""

import secrets
from datetime import timedelta

from django.apps import apps
from django.db import transaction
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from dppa.accounts.audit import audit
from dppa.accounts.mail import portal_url, queue, write_to
from dppa.accounts.models import AccountRequest, Invitation, Organisation, User
from dppa.accounts.organisations import the_operator, unused_code
from dppa.accounts.tokens import hashed, lapse, may_still_administer
from dppa.accounts.two_factor import reset_two_factor
from dppa.language.messages import InputError, msg

INVITATION_DAYS = 7


@transaction.atomic
def request_account(request: AccountRequest) -> None:
    """A tax code is public, so the operator checks who is asking before anyone gets in."""
    same = {"kind": request.kind, "tax_code": request.tax_code, "email": request.email, "decided_at": None}
    if AccountRequest.objects.filter(**same).exists():
        return
    request.save()
    audit(None, "request account", f"account request {request.pk}", after=same)
    write_to(the_operator(), msg("{name} asks for an account", name=request.name), path=reverse("parties"))


@transaction.atomic
def decide_request(pk: int, operator: User, *, refusal: str | None = None) -> str | None:
    """Returns the invitation's link, where the request is granted."""
    request = AccountRequest.objects.select_for_update().get(pk=pk)
    if request.decided_at:
        raise InputError(msg("This request has already been answered."))
    if refusal == "":
        raise InputError(msg("Give the reason."))
    request.decided_at = timezone.now()
    request.save()
    audit(operator, "answer account request", f"account request {pk}", after={"refusal": refusal})
    if refusal:
        subject = msg("The request for an account for {name} was refused", name=request.name)
        queue(request.email, request.language, subject, [msg("{text}", text=refusal)], path=reverse("join"))
        return None
    organisation = Organisation.objects.filter(kind=request.kind, tax_code=request.tax_code).first()
    if organisation is None:
        details = {name: getattr(request, name) for name in ("kind", "name", "tax_code", "address", "representative")}
        organisation = Organisation.objects.create(code=unused_code(request.kind, request.tax_code), **details)
        audit(operator, "add organisation", f"organisation {organisation.code}", after=details)
    return invite(organisation, request.email, User.Role.ADMINISTRATOR, operator, language=request.language)


def may_invite(user: User, organisation: Organisation) -> bool:
    """An administrator invites its own users.

    The operator invites only an organisation's first, as a corporation does for its companies and its customers.
    """
    own = user.organisation
    if own is None or not may_still_administer(user):
        return False
    if own == organisation:
        return True
    unmanaged = not organisation.users.filter(is_active=True, role=User.Role.ADMINISTRATOR).exists()
    return unmanaged and (own.is_operator or organisation.parent == own or supplies_alone(own, organisation))


def supplies_alone(distributor: Organisation, customer: Organisation) -> bool:
    """Whoever it invites will read all of the customer's bills, so it must have issued them all."""
    rows = apps.get_model("contracts", "SiteRow").objects.filter(owner=customer)
    is_shared = Organisation.objects.filter(supplied_by_others(distributor), pk=customer.pk).exists()
    return bool(rows.exists()) and not is_shared


def supplied_by_others(distributor: Organisation) -> Q:
    """Companies with a site or a private wire in another distributor's area, or a meter behind a zone retailer."""
    ours = distributor.holds("distributor")
    sites = apps.get_model("contracts", "SiteRow").objects.exclude(ours)
    wires = apps.get_model("contracts", "WireContract").objects.exclude(ours)
    tenants = apps.get_model("contracts", "ZoneSupply").objects.exclude(meter_code="")
    return Q(pk__in=sites.values("owner")) | Q(pk__in=wires.values("buyer")) | Q(pk__in=tenants.values("customer"))


@transaction.atomic
def invite(organisation: Organisation, email: str, role: str, by: User, *, language: str = "") -> str:
    """Returns the link, which is also e-mailed. A new invitation replaces an earlier one to that address."""
    if not may_invite(by, organisation):
        raise InputError(msg("Only an administrator of {name} can invite its users.", name=organisation.name))
    token = secrets.token_urlsafe(32)
    now = timezone.now()
    organisation.invitations.filter(email__iexact=email, expires_at__gt=now).update(expires_at=now)
    organisation.invitations.create(
        email=email, role=role, token_hash=hashed(token), invited_by=by, expires_at=now + timedelta(INVITATION_DAYS)
    )
    audit(by, "invite", f"organisation {organisation.code}", after={"email": email, "role": role})
    path = reverse("invitation", args=[token])
    subject = msg("You are invited to the DPPA portal for {name}", name=organisation.name)
    advice = msg("Open this link within {days} days, and choose a password.", days=INVITATION_DAYS)
    queue(email, language or by.language, subject, [advice], path=path)
    return portal_url(path)


def open_invitation(token: str) -> Invitation | None:
    invitation = Invitation.objects.filter(token_hash=hashed(token), expires_at__gt=timezone.now()).first()
    return invitation if invitation and _could_still_be_sent(invitation) else None


def _could_still_be_sent(invitation: Invitation) -> bool:
    return may_invite(User.objects.get(pk=invitation.invited_by_id), invitation.organisation)


@transaction.atomic
def accept(invitation: Invitation, user: User) -> None:
    now = timezone.now()
    unused = Invitation.objects.filter(pk=invitation.pk, expires_at__gt=now)
    if not (_could_still_be_sent(invitation) and unused.update(expires_at=now)):
        raise InputError(msg("This invitation has been used or has expired. Ask for a new one."))
    user.organisation = invitation.organisation
    user.email = invitation.email
    user.role = invitation.role
    user.save()
    audit(user, "join", f"user {user.username}", after={"role": user.role})


def set_active(user: User, by: User, *, active: bool) -> None:
    change_user(user, by, active=active, role=user.role)


@transaction.atomic
def change_user(user: User, by: User, *, active: bool, role: str, reset_code: bool = False) -> None:
    """No one changes their own role, and no token removes the last administrator."""
    if not by.is_administrator or user.organisation != by.organisation or user == by:
        raise InputError(msg("Only another administrator can do that."))
    before = {"active": user.is_active, "role": user.role}
    after = {"active": active, "role": role}
    administrators = by.member_of.people.select_for_update().filter(is_active=True, role=User.Role.ADMINISTRATOR)
    if list(administrators) == [user] and before != after:
        raise InputError(msg("This is the only administrator. Make another user an administrator first."))
    if before != after:
        audit(by, "change user", f"user {user.username}", before=before, after=after)
        user.is_active = active
        user.role = role
        user.save(update_fields=["is_active", "role"])
        if not may_still_administer(user):
            lapse(user, by)
    if reset_code:
        reset_two_factor(user, by)
