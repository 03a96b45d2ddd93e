"""Changing a share takes both parties' consent and the operator's acceptance."""

from decimal import Decimal

from django.urls import reverse

from contracts.changes import note_change
from contracts.decisions import refuse_if_terminated
from contracts.history.recording import new_source
from contracts.inbox import Duty, assign
from contracts.models import FactSource, ForwardContract, ShareChange
from contracts.models.deeds import Status
from contracts.shares import lack_of_room, set_share
from contracts.tenure import refuse_days_of_others
from dppa.accounts.audit import audit
from dppa.accounts.mail import write_to
from dppa.accounts.models import Organisation, User
from dppa.accounts.organisations import the_operator
from dppa.language.messages import InputError, msg
from dppa.settlement.periods import Days
from dppa.versions.ledger import sole_writer

OPEN = (Status.PROPOSED, Status.CONSENTED)


def propose_share(contract: ForwardContract, percent: Decimal, days: Days, by: User) -> ShareChange:
    with sole_writer():
        if by.organisation not in contract.parties or not contract.terms.exists():
            raise InputError(msg("Only a party to a live contract can propose a new share."))
        refuse_if_terminated(contract.plant, contract.site, on=days.start)
        refuse_days_of_others(contract, days.start)
        if contract.share_changes.filter(status__in=OPEN).exists():
            raise InputError(msg("A proposal is already waiting. It must be answered first."))
        problem = lack_of_room(contract.plant, percent, days, contract)
        if problem:
            raise InputError(problem)
        change = contract.share_changes.create(percent=percent, start=days.start, end=days.end, proposer=by.member_of)
        audit(by, "propose share", f"contract {contract.code}", after={"percent": percent, "days": days})
        _ask(change)
    return change


def awaited(change: ShareChange) -> Organisation | None:
    if change.status == Status.PROPOSED:
        return next(party for party in change.contract.parties if party != change.proposer)
    return the_operator() if change.status == Status.CONSENTED else None


def answer_share(change: ShareChange, by: User, *, refusal: str | None = None) -> None:
    """Its proposer may take it back, as a refusal."""
    with sole_writer():
        change.refresh_from_db()
        contract = change.contract
        before = change.status
        retracts = refusal is not None and by.organisation == change.proposer and before in OPEN
        if by.organisation != awaited(change) and not retracts:
            raise InputError(msg("This proposal is not waiting for your organisation. Nothing was changed."))
        if refusal == "":
            raise InputError(msg("Give the reason."))
        if not refusal and change.proposer not in contract.parties:
            raise InputError(msg("Its proposer is no longer a party, so it can only be declined."))
        if not refusal:
            refuse_days_of_others(contract, change.start)
        if refusal:
            change.status = Status.DECLINED
        elif before == Status.PROPOSED:
            change.status = Status.CONSENTED
        else:
            change.status = Status.AGREED
        change.reason = refusal or ""
        change.save()
        if change.status == Status.AGREED:
            refuse_if_terminated(contract.plant, contract.site, on=change.start)
            title = msg(
                "The new share for {code} is accepted: {percent}%, {days}",
                code=contract.code,
                percent=change.percent,
                days=change.days.describe(),
            )
            source = new_source(FactSource.Kind.SHARE, title, by, share_change=change)
            set_share(contract, change.percent, change.days, by, source)
            note_change(
                change.days, msg("The share of contract {code} changed.", code=contract.code), site=contract.site
            )
        audit(by, "answer share", f"contract {contract.code}", before=before, after=[change.status, change.reason])
        _ask(change)


def _ask(change: ShareChange) -> None:
    """Whoever answers next gets a task. When no one is left, both parties are told the outcome."""
    contract = change.contract
    values = {"code": contract.code, "percent": change.percent, "days": change.days.describe()}
    path = reverse("contract", args=["forward", contract.pk])
    topic = f"share change {change.pk}"
    party = awaited(change)
    if party:
        assign(topic, [Duty(party, msg("Answer the new share for {code}: {percent}%, {days}", **values), path)])
        return
    assign(topic)
    if change.reason:
        outcome = msg("The new share for {code} is declined", **values)
    else:
        outcome = msg("The new share for {code} is accepted: {percent}%, {days}", **values)
    for told in contract.parties:
        write_to(told, outcome, path=path)
