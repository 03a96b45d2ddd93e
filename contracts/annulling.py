"""Annulling a decision or a change. Its facts stay on record and stop counting, so what they covered shows again."""

from collections.abc import Sequence

from django.db.models import Q

from contracts.changes import note_change
from contracts.history.facts import Statement
from contracts.history.recording import new_source, rebuild, record
from contracts.models import Annulment, Application, Fact, FactSource, ForwardContract, Plant, Site, Topic
from contracts.party_kinds import Party, plant_and_site
from contracts.registration.machine import back_to_last_check
from contracts.shares import WHOLE, refuse_excess, stretches
from contracts.zones import restore_zone_supplies
from dppa.accounts.audit import audit
from dppa.accounts.models import User
from dppa.language.messages import InputError, Message, msg, stored_text
from dppa.settlement.periods import FOREVER, Span, joined
from dppa.versions.ledger import sole_writer


def is_operators_decision(source: FactSource) -> bool:
    """A suspension, a resumption, a termination, a start date or a share."""
    return bool(source.decision_id or source.application_id or source.share_change_id)


def subject_of(source: FactSource) -> Party | None:
    """The plant or site that it is about. None means the whole market."""
    if source.decision:
        return source.decision.plant or source.decision.site
    if source.share_change:
        return source.share_change.contract.site
    if source.application:
        return source.application.site
    fact = source.facts.filter(topic__in=(Topic.PLANT, Topic.SITE)).first()
    if not fact:
        return None
    return (Plant if fact.topic == Topic.PLANT else Site).objects.get(code=fact.code)


def annul(source: FactSource, by: User, *, reason: str, approved_by: User | None = None) -> list[Message]:
    """Returns what could not come back. Whoever calls it has gathered the consents that the source itself needed."""
    with sole_writer():
        facts = list(source.facts.all())
        if Annulment.objects.filter(source=source).exists():
            raise InputError(msg("This is already annulled."))
        if not facts:
            raise InputError(msg("This no longer decides anything, so there is nothing to annul."))
        if source.application:
            _refuse_if_built_on(source, source.application, facts)

        title = msg("Annulled: {what}", what=stored_text(source.title))
        Annulment.objects.create(source=source, reason=reason, author=by, approved_by=approved_by)
        rebuild((Topic(fact.topic), fact.code) for fact in facts)
        lost = _keep_shares_within_bounds(source, facts, by)
        if source.application:
            _undo_start(source.application, by, reason)

        plant, site = plant_and_site(subject_of(source))
        for span in joined(fact.span for fact in facts if fact.topic != Topic.NAME):
            note_change(span.days, title, plant=plant, site=site)
        audit(by, "annul", f"source {source.pk}", before=source.title["en"], after={"reason": reason})
    return lost


def _undo_start(application: Application, by: User, reason: str) -> None:
    if application.site and not application.site.rows.exists():
        restore_zone_supplies(application.site, by)
    back_to_last_check(application, by, reason)


def _refuse_if_built_on(source: FactSource, application: Application, facts: Sequence[Fact]) -> None:
    """Its plant and site lose all their days until a new start is announced."""
    ours = Q(pk=None)
    others = Q(pk=None)
    for fact in facts:
        ours |= Q(topic=fact.topic, code=fact.code)
        if fact.topic in (Topic.PLANT, Topic.SITE):
            others |= Q(**{f"{fact.topic}__code": fact.code})
    later = Fact.objects.standing().filter(ours, source__gt=source.pk)
    trading = ForwardContract.objects.filter(others, terms__isnull=False).exclude(pk=application.contract_id or 0)
    if later.exists() or trading.exists():
        raise InputError(
            msg("Later changes or other contracts rest on this start. Annul those first, or terminate it.")
        )


def _keep_shares_within_bounds(source: FactSource, facts: Sequence[Fact], by: User) -> list[Message]:
    """A share that a termination freed comes back until someone else has taken its room."""
    spans = {fact.code: fact.span for fact in facts if fact.topic == Topic.CONTRACT}
    lost = []
    for contract in ForwardContract.objects.filter(code__in=spans).select_related("plant").order_by("-pk"):
        if not source.decision:
            refuse_excess(contract.plant)
            continue
        overfull = [one for one in stretches(contract.plant) if one.taken > WHOLE and contract in one.shares]
        if overfull:
            start = max(spans[contract.code].start, Span.of(overfull[0].days).start)
            notice = msg(
                "The share of contract {code} no longer fits from {day}, and stays ended from then.",
                code=contract.code,
                day=start.date(),
            )
            stays_ended = Statement(Topic.CONTRACT, contract.code, Span(start, FOREVER), {"share": None})
            record(new_source(FactSource.Kind.SHARE, notice, by), [stays_ended])
            lost.append(notice)
    return lost
