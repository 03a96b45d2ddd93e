"""Unsaved proposals, each with the organisations that must agree to it. Previewing and submitting start from these."""

from dataclasses import dataclass
from datetime import datetime

import msgspec
from django.core.exceptions import PermissionDenied

from billing.changes.consents import events_open_to, may_annul, needed_for, needed_to_annul, second_user_of
from billing.models import Document, Proposal
from contracts import events
from contracts.annulling import subject_of
from contracts.decisions import describe_decision
from contracts.models import Decision, FactSource
from contracts.party_kinds import Party, plant_and_site
from contracts.tenure import hands_on
from dppa.accounts import audiences
from dppa.accounts.access import require
from dppa.accounts.models import Organisation, User
from dppa.clock import today
from dppa.language.messages import Message, in_every_language, msg, stored_text

_Kind = Proposal.Kind
EVENTS: dict[str, type[events.Event]] = {
    _Kind.VOLTAGE: events.NewVoltage,
    _Kind.PURPOSE: events.NewPurpose,
    _Kind.CAPACITY: events.NewCapacity,
    _Kind.NAME: events.NewName,
    _Kind.OWNER: events.NewOwner,
    _Kind.DISTRIBUTOR: events.NewDistributor,
    _Kind.METER: events.NewMeter,
}


@dataclass(frozen=True, kw_only=True)
class Ruling:
    """What `record_decision` takes, less its party."""

    kind: str
    ground: str
    document: str
    effective: datetime
    until: datetime | None = None


@dataclass(frozen=True)
class Drafted:
    proposal: Proposal
    needs: list[Organisation]


def of_event(party: Party, event: events.Event, by: User, *, reason: str) -> Drafted:
    require(by, audiences.RECORD_EVENTS)
    kind = next(kind for kind, event_class in EVENTS.items() if isinstance(event, event_class))
    if kind not in events_open_to(by.member_of, party):
        raise PermissionDenied
    values = {**msgspec.to_builtins(event), "hands": hands_on(party, event.day)}
    proposal = _proposal(kind, events.describe(party, event), party, by, reason, values=values)
    return Drafted(proposal, needed_for(party, event, by.member_of))


def of_decision(party: Party | None, ruling: Ruling, by: User) -> Drafted:
    require(by, audiences.RECORD_DECISIONS)
    title = describe_decision(ruling.kind, party, ruling.effective, ruling.document)
    reason = f"{Decision.Ground(ruling.ground).label} ({ruling.document})"
    proposal = _proposal(_Kind.DECISION, title, party, by, reason, values=msgspec.to_builtins(ruling))
    return Drafted(proposal, second_user_of(by.member_of) if is_grave(ruling.kind, ruling.effective) else [])


def is_grave(kind: str, effective: datetime) -> bool:
    """A termination, or a backdated decision."""
    return kind == Decision.Kind.TERMINATE or effective.date() < today()


def of_annulment(source: FactSource, by: User, *, reason: str) -> Drafted:
    require(by, audiences.RECORD_EVENTS)
    if not may_annul(by.member_of, source):
        raise PermissionDenied
    done = getattr(source, "proposal", None)
    party = done.party if done else subject_of(source)
    title = msg("Annul: {what}", what=stored_text(source.title))
    return Drafted(
        _proposal(_Kind.ANNULMENT, title, party, by, reason, annuls=source), needed_to_annul(source, by.member_of)
    )


def of_replacement(document: Document, by: User, *, reason: str) -> Drafted:
    """As issuing it did, it takes one user who prepares and one who approves."""
    require(by, audiences.PREPARE_MONTHS)
    if not by.member_of.acts_for(document.issuer_id):
        raise PermissionDenied
    needs = second_user_of(by.member_of)
    if not needs:
        require(by, audiences.APPROVE_MONTHS)
    original = document.adjusts or document
    title = msg("Cancel and replace {number}", number=document.number)
    return Drafted(_proposal(_Kind.REPLACEMENT, title, None, by, reason, document=original), needs)


def _proposal(kind: str, title: Message, party: Party | None, by: User, reason: str, **fields: object) -> Proposal:
    plant, site = plant_and_site(party)
    return Proposal(
        kind=kind,
        title=in_every_language(title),
        reason=reason,
        plant=plant,
        site=site,
        proposer=by.member_of,
        author=by,
        **fields,
    )
