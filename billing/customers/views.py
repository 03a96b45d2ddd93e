"""Pages for finding a company, its record, and onboarding many."""

from collections import defaultdict

from django.contrib import messages
from django.core.paginator import Page
from django.db.models import Q
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext

from billing.customers import contacts, onboarding
from billing.customers.export import filled_workbook
from billing.customers.finding import companies_of, find, plant_rows_for, site_rows_for
from billing.customers.forms import ContactForm, DetailsForm, WorkbookForm
from billing.customers.record import holding, parties_of
from billing.models import Account, Document, Proposal, Workbook
from billing.money.sides import longest_due_first, side_of
from billing.months import months_with_data
from dppa.accounts import audiences
from dppa.accounts.access import MemberRequest, form_for, page_for
from dppa.accounts.joining import may_invite
from dppa.accounts.models import Organisation
from dppa.clock import today
from dppa.language.messages import msg
from dppa.portal.language import get_language
from dppa.portal.lists import Columns, list_page
from dppa.portal.pages import (
    download,
    form_page,
    page_of,
    posted_number,
    posted_text,
    reported,
    say,
    search_text,
    submitted,
)
from dppa.sheets.writing import XLSX_TYPE

PARTIES_PER_PAGE = 10
NEWEST_DOCUMENTS = 12


@page_for(audiences.FIND_PARTIES)
def customers(request: MemberRequest) -> HttpResponse:
    own = request.organisation
    columns: Columns = {
        msg("Code"): "code",
        msg("Company name"): "name",
        msg("Tax code"): "tax_code",
        msg("Address"): "address",
    }

    def with_parties(page: "Page[Organisation]") -> dict[str, object]:
        names: dict[int, dict[str, str]] = defaultdict(dict)
        for rows, code in ((site_rows_for(own), "site__code"), (plant_rows_for(own), "plant__code")):
            for owner, party, name in rows.filter(owner__in=list(page)).values_list("owner", code, "name"):
                names[owner][party] = name
        return {"rows": [(company, sorted(names[company.pk].items())) for company in page]}

    return list_page(request, "customers/find.html", find(own, search_text(request)), columns, with_parties)


@page_for(audiences.SEE_PARTIES, posts=audiences.RECORD_EVENTS)
def customer(request: MemberRequest, pk: int) -> HttpResponse:
    own = request.organisation
    company = _company(request, pk)
    form = ContactForm(request.POST if "email" in request.POST else None)
    known = contacts.contacts_of(company, own)
    if "remove" in request.POST:
        contacts.remove_contact(get_object_or_404(known, pk=posted_number(request, "remove")), request.user)
        return redirect("customer", pk)
    if submitted(form, lambda: contacts.add_contact(company, request.user, **form.cleaned_data)):
        return redirect("customer", pk)

    page = page_of(request, parties_of(company, own), PARTIES_PER_PAGE)
    between_them = Q(recipient=company) | Q(issuer=company)
    documents = Document.objects.visible_to(own).filter(between_them).defer("figures", "parties")
    accounts = Account.objects.visible_to(own).filter(Q(party=company) | Q(issuer=company))
    waiting = Proposal.objects.visible_to(own).filter(status=Proposal.Status.WAITING)
    context = {
        "company": company,
        "form": form,
        "contacts": [(contact, contacts.may_remove(contact, own)) for contact in known],
        "users": company.people.filter(is_active=True).count(),
        "may_describe": contacts.may_describe(company, own),
        "may_invite": company != own and may_invite(request.user, company),
        "page": page,
        "holdings": [holding(party, company, own) for party in page],
        "documents": documents.order_by("-month", "-pk")[:NEWEST_DOCUMENTS],
        "accounts": [side_of(account, own, today()) for account in longest_due_first(accounts)],
        "waiting": waiting.filter(Q(site__owner=company) | Q(plant__owner=company)),
        "month": months_with_data(own)[0],
    }
    return render(request, "customers/customer.html", context)


@form_for(audiences.ONBOARD)
def details(request: MemberRequest, pk: int) -> HttpResponse:
    company = _company(request, pk)
    if not contacts.may_describe(company, request.organisation):
        raise Http404
    form = DetailsForm(request.POST or None, initial={name: getattr(company, name) for name in contacts.PRINTED})
    if submitted(form, lambda: contacts.describe_company(company, request.user, **form.cleaned_data)):
        return redirect("customer", pk)
    intro = gettext("The company is told of the change. Issued documents stay as they are until they are replaced.")
    return form_page(request, form, company.name, intro=intro, back=reverse("customer", args=[pk]))


@page_for(audiences.SEE_ONBOARDING, posts=audiences.ONBOARD)
def workbooks(request: MemberRequest) -> HttpResponse:
    own = request.organisation
    if "export" in request.GET:
        return download(filled_workbook(own, get_language()), f"{onboarding.table_of(own)}.xlsx", XLSX_TYPE)
    form = WorkbookForm(request.POST or None, request.FILES or None)
    added = []
    if submitted(form, lambda: added.append(onboarding.add_workbook(form.cleaned_data["file"], request.user))):
        return redirect("workbook", added[0].pk)
    waiting = Workbook.objects.visible_to(own).defer("content").order_by("-pk")
    return render(request, "customers/workbooks.html", {"form": form, "waiting": waiting})


@form_for(audiences.ONBOARD)
def workbook(request: MemberRequest, pk: int) -> HttpResponse:
    waiting = get_object_or_404(Workbook.objects.visible_to(request.organisation), pk=pk)
    if "discard" in request.POST:
        waiting.delete()
        return redirect("workbooks")
    if request.method == "POST":
        with reported(request):
            onboarding.import_workbook(waiting, request.user, previewed=posted_text(request, "confirm"))
            messages.success(request, gettext("The workbook is stored."))
            return redirect("invitations" if audiences.INVITE_CUSTOMERS.includes(request.user) else "customers")
        return redirect("workbook", pk)
    found = onboarding.inspect(waiting, request.user)
    changed_first = sorted(found.changes, key=lambda change: change.is_new)
    context = {"workbook": waiting, "found": found, "page": page_of(request, changed_first)}
    return render(request, "customers/workbook.html", context | {"touched": found.touched or None})


@form_for(audiences.INVITE_CUSTOMERS)
def invitations(request: MemberRequest) -> HttpResponse:
    companies = companies_of(request.organisation)
    if request.method == "POST":
        # A list of the few to leave out, since a form takes at most a thousand fields.
        left_out = [int(pk) for pk in request.POST.getlist("skip") if pk.isdecimal() and len(pk) < 10]
        uninvited = companies.exclude(pk__in=left_out).exclude(invitations__expires_at__gt=timezone.now())
        with reported(request):
            count = contacts.invite_all(uninvited, request.user)
            messages.success(request, say(msg("Invitations sent: {count}.", count=count)))
        return redirect("invitations")
    rows = contacts.without_users(companies, request.user)
    ready = sum(bool(email) and not is_invited for _, email, is_invited in rows)
    return render(request, "customers/invitations.html", {"rows": rows, "ready": ready})


def _company(request: MemberRequest, pk: int) -> Organisation:
    return get_object_or_404(companies_of(request.organisation), pk=pk)
