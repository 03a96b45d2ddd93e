"""A company's billing contacts and printed details, which its distributor may keep for it, with notice."""

from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from billing.documents.delivery import deliver_again
from contracts.models import Contact
from dppa.accounts import audiences
from dppa.accounts.access import require
from dppa.accounts.audit import audit
from dppa.accounts.joining import invite, supplied_by_others, supplies_alone
from dppa.accounts.mail import queue, write_to
from dppa.accounts.models import Invitation, Organisation, User
from dppa.accounts.organisations import save_details
from dppa.language.messages import InputError, Message, msg
from dppa.versions.ledger import sole_writer

PRINTED = ("tax_code", "address", "representative")


def contacts_of(company: Organisation, reader: Organisation) -> QuerySet[Contact]:
    """Without those that another distributor keeps for its own bills."""
    active = company.contacts.filter(is_active=True).select_related("site", "plant", "issuer").order_by("pk")
    if reader == company or reader.is_operator:
        return active
    return active.filter(Q(issuer=None) | reader.holds("issuer"))


def add_contact(company: Organisation, by: User, *, email: str) -> Contact:
    """One that another organisation adds gets only that one's documents, so that no forward's price can leak."""
    issuer = None if by.organisation == company else by.member_of
    with sole_writer():
        if company.contacts.filter(is_active=True, email__iexact=email, issuer=issuer, site=None, plant=None).exists():
            raise InputError(msg("{email} is already a billing contact.", email=email))
        contact = company.contacts.create(email=email, issuer=issuer, added_by=by)
        audit(by, "add contact", f"organisation {company.code}", after={"email": email})
        _tell(company, by, msg("{email} now gets the documents of {name}", email=email, name=company.name))
        deliver_again()
    return contact


def may_remove(contact: Contact, organisation: Organisation) -> bool:
    """Only the company removes one that it added itself."""
    is_its_own_choice = contact.added_by_id and not contact.issuer_id
    return organisation.pk == contact.organisation_id or not is_its_own_choice


def remove_contact(contact: Contact, by: User) -> None:
    if not may_remove(contact, by.member_of):
        raise PermissionDenied
    company = contact.organisation
    with sole_writer():
        Contact.objects.filter(pk=contact.pk).update(is_active=False, removed_by=by)
        audit(by, "remove contact", f"organisation {company.code}", before={"email": contact.email})
        _tell(
            company, by, msg("{email} no longer gets the documents of {name}", email=contact.email, name=company.name)
        )


def may_describe(company: Organisation, organisation: Organisation) -> bool:
    return organisation.is_operator or supplies_alone(organisation, company)


def describe_company(company: Organisation, by: User, **details: str) -> None:
    """A tax code decides who may ask for the company's account, so an administrator of its own keeps it."""
    require(by, audiences.ONBOARD)
    if not may_describe(company, by.member_of):
        raise PermissionDenied
    with sole_writer():
        company.refresh_from_db()
        is_new_tax_code = details["tax_code"] != company.tax_code
        if is_new_tax_code and company.tax_code and _is_managed(company):
            raise InputError(msg("{name} has its own administrator, who corrects its tax code.", name=company.name))
        others = Organisation.objects.filter(kind=company.kind, tax_code=details["tax_code"]).exclude(pk=company.pk)
        if is_new_tax_code and others.exists():
            raise InputError(msg("Another organisation has this tax code. Ask the operator."))
        for name in PRINTED:
            setattr(company, name, details[name])
        save_details(company, by)
        _tell(company, by, msg("{by} has changed the details of {name}", by=by.member_of.name, name=company.name))


def without_users(companies: QuerySet[Organisation], by: User) -> list[tuple[Organisation, str, bool]]:
    """Those that this user may invite, each with its first contact and whether an invitation is open."""
    managed = User.objects.filter(is_active=True, role=User.Role.ADMINISTRATOR, organisation__isnull=False)
    own = by.member_of
    usable = Contact.objects.filter(is_active=True).filter(Q(issuer=None) | own.holds("issuer"))
    first_contacts = dict(usable.order_by("-pk").values_list("organisation", "email"))
    invited = set(Invitation.objects.filter(expires_at__gt=timezone.now()).values_list("organisation", flat=True))
    waiting = companies.exclude(pk__in=managed.values("organisation")).order_by("name")
    if not own.is_operator:
        waiting = waiting.exclude(supplied_by_others(own))
    return [(company, first_contacts.get(company.pk, ""), company.pk in invited) for company in waiting]


def invite_all(companies: QuerySet[Organisation], by: User) -> int:
    """Each one's first contact becomes its administrator. Returns how many were invited."""
    require(by, audiences.INVITE_CUSTOMERS)
    with sole_writer():
        reachable = [(company, email) for company, email, _ in without_users(companies, by) if email]
        for company, email in reachable:
            invite(company, email, User.Role.ADMINISTRATOR, by)
    return len(reachable)


def _is_managed(company: Organisation) -> bool:
    return company.people.filter(is_active=True, role=User.Role.ADMINISTRATOR).exists()


def _tell(company: Organisation, by: User, notice: Message) -> None:
    """Its users; or where it has none, its contacts."""
    path = reverse("customer", args=[company.pk])
    if by.organisation != company and not write_to(company, notice, path=path):
        for email in set(contacts_of(company, by.member_of).values_list("email", flat=True)):
            queue(email, "", notice, (), path=path)
