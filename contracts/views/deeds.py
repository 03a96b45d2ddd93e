"""Pages for the three contracts, their amendments, shares and documents."""

from dataclasses import asdict
from datetime import date
from decimal import Decimal
from typing import Any, assert_never

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.views.decorators.http import require_POST

from contracts.attachments import kept_download
from contracts.deeds.expiry import expires_soon
from contracts.deeds.forms import FORMS
from contracts.deeds.signing import answer_deed, record_deed
from contracts.deeds.subjects import MODELS, Subject, listed_for, subject_of
from contracts.deeds.terms import terms_of
from contracts.forms import ShareForm
from contracts.models import Attachment, Deed, ForwardContract, Plant, ShareChange, Site
from contracts.registration.dossier import is_filed_with, may_read
from contracts.share_changes import OPEN, answer_share, awaited, propose_share
from contracts.tenure import cut_to
from contracts.views.pictures import share_picture
from dppa.accounts import audiences
from dppa.accounts.access import MemberRequest, form_for, page_for
from dppa.accounts.models import Organisation
from dppa.clock import today
from dppa.language.messages import msg
from dppa.portal.lists import Columns, Joined, list_page, searched
from dppa.portal.pages import form_page, posted_refusal, reported, say, submitted
from dppa.portal.templatetags.figures import number, when


@page_for(audiences.SEE_CONTRACTS)
def contracts(request: MemberRequest) -> HttpResponse:
    own = request.organisation
    found = Joined(
        searched(request, listed_for(own, Deed.Kind.FORWARD), "code", "site__name", "plant__name").order_by("code"),
        searched(request, listed_for(own, Deed.Kind.AGREEMENT), "name", "code").order_by("name"),
        searched(request, listed_for(own, Deed.Kind.SPOT), "name", "code").order_by("name"),
    )
    columns: Columns = {
        msg("Contract"): lambda about: Subject(about).title,
        msg("Period"): lambda about: (days := Subject(about).live_days) and days.describe(),
    }
    return list_page(
        request,
        "contracts/contracts.html",
        found,
        columns,
        each=lambda a: (Subject(a), expires_soon(Subject(a), today())),
    )


@page_for(audiences.SEE_CONTRACTS)
def contract(request: MemberRequest, kind: str, pk: int) -> HttpResponse:
    own = request.organisation
    subject = _subject(request, kind, pk)
    side = subject.side_of(own)
    open_terms = subject.terms_shown_to(own)
    deeds = reversed(subject.deeds_shown_to(own))
    context: dict[str, Any] = {
        "subject": subject,
        "side": side,
        "parties": subject.parties_seen_by(own),
        "open_terms": open_terms,
        "expires": expires_soon(subject, today()),
        "deeds": [(deed, _described(deed) if open_terms else []) for deed in deeds],
        "may_record": side and subject.is_open_for_deeds and not subject.proposal,
        "applications": subject.applications.visible_to(own),  # type: ignore[attr-defined]
    }
    if isinstance(subject.about, ForwardContract):
        context |= _forward_context(subject.about, own, open_terms=open_terms)
    return render(request, "contracts/contract.html", context)


@form_for(audiences.ACT_ON_CONTRACTS)
def new_deed(request: MemberRequest, kind: str, pk: int) -> HttpResponse:
    subject = _subject(request, kind, pk)
    if not subject.side_of(request.organisation):
        raise Http404
    form = FORMS[kind](request.POST or None, request.FILES or None, initial=_initial(subject))

    def record() -> None:
        details = {name: form.cleaned_data[name] for name in ("number", "signed_on", "copy")}
        record_deed(subject, request.user, days=form.days, terms=form.terms, **details)

    if submitted(form, record):
        messages.success(request, gettext("It is recorded, and waits for the other party to confirm it."))
        return redirect(subject.path)
    intro = gettext("An amendment replaces all the terms from its first day on.") if subject.signed_days else ""
    return form_page(request, form, say(subject.title), intro=intro, button=gettext("Record it"), back=subject.path)


@form_for(audiences.ACT_ON_CONTRACTS)
@require_POST
def answer(request: MemberRequest, pk: int) -> HttpResponse:
    deed = get_object_or_404(Deed, pk=pk)
    subject = _subject(request, deed.kind, deed.subject_id)
    with reported(request):
        answer_deed(deed, request.user, refusal=posted_refusal(request))
    return redirect(subject.path)


@form_for(audiences.ACT_ON_CONTRACTS)
def new_share(request: MemberRequest, pk: int) -> HttpResponse:
    forward = get_object_or_404(ForwardContract.objects.visible_to(request.organisation), pk=pk)
    form, subject = ShareForm(request.POST or None), Subject(forward)
    if submitted(form, lambda: propose_share(forward, form.cleaned_data["percent"], form.days, request.user)):
        return redirect(subject.path)
    intro = gettext("It takes effect once the other party has consented and the operator has accepted it.")
    return form_page(
        request, form, gettext("Propose a new share"), intro=intro, button=gettext("Propose it"), back=subject.path
    )


@form_for(audiences.ACT_ON_CONTRACTS)
@require_POST
def answer_new_share(request: MemberRequest, pk: int) -> HttpResponse:
    change = get_object_or_404(ShareChange, pk=pk)
    subject = _subject(request, Deed.Kind.FORWARD, change.contract_id)
    with reported(request):
        answer_share(change, request.user, refusal=posted_refusal(request))
    return redirect(subject.path)


@page_for(audiences.SEE_CONTRACTS)
def attachment(request: MemberRequest, pk: int) -> HttpResponse:
    return attachment_download(get_object_or_404(Attachment, pk=pk), request.organisation)


def attachment_download(file: Attachment, own: Organisation) -> HttpResponse:
    if hasattr(file, "deed"):
        is_readable = subject_of(file.deed).shows_terms_of(file.deed, own) or is_filed_with(file.deed, own)
    elif hasattr(file, "wire"):
        is_readable = file.wire.shows_copy_to(own)
    else:
        is_readable = may_read(file, own)
    if not is_readable:
        raise Http404
    return kept_download(file)


def _subject(request: MemberRequest, kind: str, pk: int) -> Subject:
    about = MODELS[kind].objects.filter(pk=pk).first() if kind in MODELS else None
    if not about or not Subject(about).shown_to(request.organisation):
        raise Http404
    return Subject(about)


def _forward_context(forward: ForwardContract, own: Organisation, *, open_terms: bool) -> dict[str, Any]:
    changes = []
    ours = Subject(forward).time_shown_to(own)
    for change in forward.share_changes.select_related("proposer").order_by("-pk"):
        if not cut_to([change], ours):
            continue
        waits_for_us = awaited(change) == own
        may_take_back = change.proposer == own and change.status in OPEN
        changes.append((change, waits_for_us, may_take_back))
    return {
        "shares": cut_to(forward.shares.all(), ours),
        "prices": cut_to(forward.terms.all(), ours) if open_terms else [],
        "changes": changes,
        "bars": share_picture(forward.plant, own),
    }


def _initial(subject: Subject) -> dict[str, Any]:
    """An amendment starts from the last terms; a first contract, from what the application says."""
    earlier = subject.agreed.last()
    if earlier:
        terms = {**asdict(terms_of(earlier)), "last": earlier.days.last}
        if terms.get("escalation_percent"):
            # A rising price starts again from the amendment's first day, so its old base must not be carried over.
            terms["price"] = None
        return terms
    initial: dict[str, Any] = {}
    application = subject.applications.last()
    if application and not subject.live_days:
        initial["first"] = application.start
    match subject.about:
        case Plant() | Site():
            initial["meters"] = [meter.code for meter in subject.about.meters.all()]
        case ForwardContract():
            pass
        case _:
            assert_never(subject.about)
    return initial


def _described(deed: Deed) -> list[tuple[Any, str]]:
    """Its terms, under the labels of the form that recorded them."""
    fields, described = FORMS[deed.kind]().fields, []
    for name, value in asdict(terms_of(deed)).items():
        if value not in (None, "", ()):
            choices = dict(getattr(fields[name], "choices", ()))
            described.append((fields[name].label, str(choices[value]) if choices else _shown(value)))
    return described


def _shown(value: object) -> str:
    if isinstance(value, tuple):
        return (": " if isinstance(value[0], date) else "; ").join(map(_shown, value))
    if isinstance(value, bool):
        return gettext("yes") if value else gettext("no")
    if isinstance(value, Decimal | int):
        return number(value)
    return when(value) if isinstance(value, date) else str(value)
