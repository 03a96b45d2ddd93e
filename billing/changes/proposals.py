"""A proposal's course: previewed, submitted, answered by each in turn, and carried out."""

from typing import assert_never

import msgspec
from django.urls import reverse
from django.utils import timezone

from billing.changes.consents import events_open_to
from billing.changes.consequences import Touched, consequences
from billing.changes.drafting import EVENTS, Drafted, Ruling
from billing.models import Consent, Proposal
from billing.money.replacing import cancel_and_replace, successor_of
from contracts.annulling import annul
from contracts.decisions import concerned, record_decision
from contracts.events import Event, doubts_about, record_event
from contracts.inbox import Duty, assign
from contracts.models import FactSource, Site
from contracts.tenure import hands_on
from dppa.accounts import audiences
from dppa.accounts.access import require
from dppa.accounts.audiences import Audience
from dppa.accounts.audit import audit
from dppa.accounts.mail import write_to
from dppa.accounts.models import Organisation, User
from dppa.accounts.tokens import person_behind
from dppa.language.messages import InputError, Message, msg, stored_text
from dppa.settlement.periods import Days
from dppa.versions.ledger import on_trial, sole_writer

_Kind = Proposal.Kind
_Status = Proposal.Status
_TOLD_TO_CONTRACTS = (_Kind.OWNER, _Kind.NAME, _Kind.VOLTAGE)  # They change a forward's party or its quantity.


def preview(proposal: Proposal, reader: Organisation) -> tuple[list[Touched], list[Message]]:
    """The money that it would move now, and any notices. It raises whatever would stop it."""
    if proposal.document:
        successor_of(proposal.document)
        return [], []
    notices: list[Message] = []

    def act() -> list[Days]:
        source, said = _carry_out(proposal, proposal.author)
        notices.extend(said)
        changed = source or proposal.annuls
        return [fact.span.days for fact in changed.facts.all()] if changed else []

    return consequences(act, proposal.party, reader), notices


def submit(drafted: Drafted) -> Proposal:
    """One that needs no one's consent is carried out at once."""
    proposal = drafted.proposal
    with sole_writer():
        if not proposal.reason:
            raise InputError(msg("Give the reason."))
        same = {name: getattr(proposal, name) for name in ("kind", "plant", "site", "document", "annuls")}
        if Proposal.objects.filter(status=_Status.WAITING, **same).exists():
            raise InputError(msg("A proposal is already waiting. It must be answered first."))
        with on_trial():  # What would stop it is said now, before anyone is asked.
            _carry_out(proposal, proposal.author)
        proposal.save()
        Consent.objects.bulk_create(Consent(proposal=proposal, organisation=one) for one in drafted.needs)
        audit(proposal.author, "propose change", f"change {proposal.pk}", after=[str(proposal), proposal.reason])
        _move_on(proposal, proposal.author)
    return proposal


def awaited(proposal: Proposal) -> Consent | None:
    if proposal.status != _Status.WAITING:
        return None
    return proposal.consents.filter(given_by=None).select_related("organisation").order_by("pk").first()


def may_answer(proposal: Proposal, user: User) -> bool:
    consent = awaited(proposal)
    is_ours = consent is not None and user.member_of.acts_for(consent.organisation_id)
    return is_ours and _answerers(proposal).includes(user) and person_behind(user) != person_behind(proposal.author)


def may_take_back(proposal: Proposal, user: User) -> bool:
    is_ours = user.member_of.acts_for(proposal.proposer_id)
    return proposal.status == _Status.WAITING and is_ours and _proposers(proposal).includes(user)


def answer(proposal: Proposal, by: User, *, refusal: str | None = None) -> None:
    """Its proposer may take it back, as a refusal."""
    with sole_writer():
        proposal.refresh_from_db()
        if not (refusal is not None and may_take_back(proposal, by)):
            require(by, _answerers(proposal))
            if not may_answer(proposal, by):
                raise InputError(msg("This waits for another user or organisation. Nothing was changed."))
        if refusal == "":
            raise InputError(msg("Give the reason."))
        audit(by, "answer change", f"change {proposal.pk}", after={"refusal": refusal})
        if refusal:
            _close(proposal, _Status.DECLINED, refusal)
            text = msg("Declined: {what}", what=stored_text(proposal.title))
            write_to(proposal.proposer, text, msg("{text}", text=refusal), path=_path(proposal))
            return
        if not _proposers(proposal).includes(proposal.author):
            raise InputError(msg("Its author has since lost the right to propose it, so it can only be declined."))
        consent = awaited(proposal)
        assert consent
        consent.given_by = by
        consent.given_at = timezone.now()
        consent.save()
        _move_on(proposal, by)


def _move_on(proposal: Proposal, by: User) -> None:
    consent = awaited(proposal)
    if consent:
        what = stored_text(proposal.title)
        title = msg("Confirm or decline: {what}", what=what)
        if consent.organisation == proposal.proposer:
            title = msg("A second user confirms or declines: {what}", what=what)
        assign(f"change {proposal.pk}", [Duty(consent.organisation, title, _path(proposal))])
        return
    told = _holders(proposal)
    proposal.source, notices = _carry_out(proposal, by)
    _close(proposal, _Status.DONE)
    if proposal.annuls and proposal.annuls.decision:
        told |= set(concerned(proposal.party))
    if proposal.kind in _TOLD_TO_CONTRACTS and proposal.party:
        told |= {side for contract in proposal.party.forwards.exclude(terms=None) for side in contract.parties}
    if proposal.kind not in (_Kind.DECISION, _Kind.REPLACEMENT):  # Those send their own letters.
        text = msg("Carried out: {what}", what=stored_text(proposal.title))
        for organisation in told | _holders(proposal):
            write_to(organisation, text, *notices, path=reverse("home"))


def _carry_out(proposal: Proposal, last_approver: User) -> tuple[FactSource | None, list[Message]]:
    """Returns the source of any new facts, and any notices."""
    author = proposal.author
    kind = _Kind(proposal.kind)
    match kind:
        case _Kind.DECISION:
            ruling = msgspec.convert(proposal.values, Ruling)
            return record_decision(party=proposal.party, by=author, **vars(ruling)).source, []
        case _Kind.ANNULMENT:
            assert proposal.annuls
            second = last_approver if last_approver != author else None
            return None, annul(proposal.annuls, author, reason=proposal.reason, approved_by=second)
        case _Kind.REPLACEMENT:
            assert proposal.document
            cancel_and_replace(proposal.document, reason=proposal.reason, prepared_by=author, approved_by=last_approver)
            return None, []
        case (
            _Kind.VOLTAGE | _Kind.PURPOSE | _Kind.CAPACITY | _Kind.NAME | _Kind.OWNER | _Kind.DISTRIBUTOR | _Kind.METER
        ):
            party = proposal.party
            assert party
            party.refresh_from_db()
            if kind not in events_open_to(proposal.proposer, party):
                raise InputError(msg("Its proposer is no longer a party, so it can only be declined."))
            event: Event = msgspec.convert(proposal.values, EVENTS[kind])
            if proposal.values["hands"] != hands_on(party, event.day):
                raise InputError(msg("It has changed hands since this was proposed, so this can only be declined."))
            notices = list(doubts_about(party, event))
            return record_event(party, event, author), notices
        case _:
            assert_never(kind)


def _close(proposal: Proposal, status: str, refusal: str = "") -> None:
    proposal.status = status
    proposal.refusal = refusal
    proposal.save()
    assign(f"change {proposal.pk}")


def _holders(proposal: Proposal) -> set[Organisation]:
    party = proposal.party
    if party is None:
        return set()
    party.refresh_from_db()
    agreement = getattr(party, "agreement", None) if isinstance(party, Site) else None
    return {party.owner, agreement.distributor} if agreement else {party.owner}


def _proposers(proposal: Proposal) -> Audience:
    return audiences.PREPARE_MONTHS if proposal.document_id else audiences.RECORD_EVENTS


def _answerers(proposal: Proposal) -> Audience:
    return audiences.APPROVE_MONTHS if proposal.document_id else audiences.RECORD_EVENTS


def _path(proposal: Proposal) -> str:
    return reverse("change", args=[proposal.pk])
