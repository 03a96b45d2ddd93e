"""The second user's answer to rates that were proposed for everyone."""

import msgspec
from django.utils import timezone

from billing.intake.rate_proposals import topic_of
from billing.models import Proposal, RateProposal
from billing.yearly.publishing import put_in_force
from contracts.inbox import assign
from contracts.wires.limits import enter_limit
from dppa.accounts import audiences
from dppa.accounts.access import require
from dppa.accounts.audit import audit
from dppa.accounts.models import User
from dppa.accounts.tokens import person_behind
from dppa.language.messages import InputError, msg
from dppa.settlement.rates import Rate
from dppa.versions.ledger import sole_writer, withdraw


def may_confirm(proposal: RateProposal, user: User) -> bool:
    is_ours = user.organisation_id == proposal.organisation_id
    return is_ours and audiences.CONFIRM_RATES.includes(user) and not is_author(proposal, user)


def is_author(proposal: RateProposal, user: User) -> bool:
    return person_behind(user) == person_behind(proposal.author)


def answer_rates(proposal: RateProposal, by: User, *, refusal: str | None = None) -> None:
    """Its author may take it back, as a refusal."""
    with sole_writer():
        proposal.refresh_from_db()
        is_taken_back = refusal is not None and by == proposal.author
        if not is_taken_back:
            require(by, audiences.CONFIRM_RATES)
        if proposal.status != Proposal.Status.WAITING or not (is_taken_back or may_confirm(proposal, by)):
            raise InputError(msg("This waits for another user or organisation. Nothing was changed."))
        if refusal == "":
            raise InputError(msg("Give the reason."))
        if not refusal:
            _publish(proposal)
        proposal.status = Proposal.Status.DECLINED if refusal else Proposal.Status.DONE
        proposal.refusal = refusal or ""
        proposal.answered_by = by
        proposal.answered_at = timezone.now()
        proposal.save()
        audit(by, "answer rates", topic_of(proposal), after={"refusal": refusal})
        assign(topic_of(proposal))


def _publish(proposal: RateProposal) -> None:
    author = proposal.author
    if not author.is_active or author.organisation_id != proposal.organisation_id:
        raise InputError(msg("Its author has since lost the right to propose it, so it can only be declined."))
    if proposal.withdraws:
        withdraw(proposal.withdraws, author, reason=proposal.document)
        return
    if proposal.limit:
        enter_limit(author, **proposal.limit)
        return
    rates = msgspec.convert(proposal.rates, list[Rate])
    files = [row.file for row in proposal.files.order_by("pk")]
    put_in_force(rates, author, document=proposal.document, files=files, final_for=proposal.final_for)
