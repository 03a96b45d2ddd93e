"""Suspension, resumption and termination (art. 27). Billing reads the dates that they leave."""

from datetime import date, datetime, time
from typing import assert_never

from dateutil.relativedelta import relativedelta
from django.conf import settings
from django.db.models import Q, QuerySet
from django.urls import reverse

from contracts.changes import note_change
from contracts.history.facts import Statement
from contracts.history.parties import topic_of
from contracts.history.recording import new_source, record
from contracts.history.suspensions import suspension
from contracts.models import (
    Decision,
    DistributorAgreement,
    FactSource,
    ForwardContract,
    Plant,
    Site,
    Suspension,
    Topic,
)
from contracts.party_kinds import Party, plant_and_site, supply_of
from dppa.accounts import audiences
from dppa.accounts.audit import audit
from dppa.accounts.mail import write_to
from dppa.accounts.models import Organisation, User
from dppa.clock import aware, today, wall_clock
from dppa.language.messages import InputError, Message, msg
from dppa.settlement.periods import FOREVER, INTERVAL, ONE_DAY, Days, Span, midnight
from dppa.settlement.rules import AMENDED, is_amended_on
from dppa.versions.ledger import sole_writer
from dppa.versions.models import span_of

Kind, Ground = Decision.Kind, Decision.Ground
GROUNDS = {
    Kind.SUSPEND: (Ground.MARKET_HALTED, Ground.CONTRACT, Ground.BUYER_LEFT, Ground.THRESHOLD, Ground.ABUSE),
    Kind.RESUME: (Ground.MENDED,),
    Kind.TERMINATE: (Ground.VOLUNTARY, Ground.ABUSE),
}
MONTHS_WITHOUT_BUYER = 12
_TITLES = {
    Kind.SUSPEND: msg("Suspension"),
    Kind.RESUME: msg("Resumption"),
    Kind.TERMINATE: msg("Termination"),
}


def record_decision(
    kind: str,
    party: Plant | Site | None,
    by: User,
    *,
    ground: str,
    document: str,
    effective: datetime,
    until: datetime | None = None,
) -> Decision:
    """No party means the whole market. Times are on Vietnam's clock."""
    plant, site = plant_and_site(party)
    with sole_writer():
        if not audiences.RECORD_DECISIONS.includes_kind(by.member_of):
            raise InputError(msg("Only the operator records decisions."))
        if ground not in GROUNDS[Kind(kind)]:
            raise InputError(msg("That ground does not go with this kind of decision (art. 27)."))
        if until and (kind != Kind.SUSPEND or until <= effective):
            raise InputError(msg("Only a suspension has an end, and it must come after the start."))
        _refuse_unfit_ground(ground, party, effective, until)
        refuse_if_terminated(plant, site, on=effective.date())
        decision = Decision.objects.create(
            kind=kind,
            plant=plant,
            site=site,
            ground=ground,
            document=document,
            effective=aware(effective),
            until=aware(until) if until else None,
            recorded_by=by,
        )
        cause = describe_decision(kind, party, effective, document)
        changed_until = _carry_out(decision, new_source(FactSource.Kind.DECISION, cause, by, decision=decision))
        note_change(_days_touched(effective, changed_until), cause, plant=plant, site=site)
        subject = f"{type(party).__name__.lower()} {party.code}" if party else "market"
        audit(by, kind, subject, after={"ground": ground, "document": document, "effective": effective, "until": until})
        for organisation in concerned(party):
            write_to(organisation, cause, path=reverse("decisions"))
    return decision


def describe_decision(kind: str, party: Party | None, effective: datetime, document: str) -> Message:
    return msg(
        "{kind} of {party} from {moment}, by {document}",
        kind=_TITLES[Kind(kind)],
        party=party.name if party else msg("the whole market"),
        moment=effective,
        document=document,
    )


def refuse_if_terminated(plant: Plant | None, site: Site | None, *, on: date | None = None) -> None:
    """By that day; or with none, at any time."""
    parties = Q(plant=None, site=None)  # The whole market's termination ends everyone's part.
    if plant:
        parties |= Q(plant=plant)
    if site:
        parties |= Q(site=site)
    terminations = Decision.objects.standing().filter(parties, kind=Kind.TERMINATE)
    if on:
        terminations = terminations.filter(effective__lte=aware(midnight(on)))
    ended = terminations.first()
    if ended:
        raise InputError(
            msg(
                "Taking part was terminated by {document}. If that was a mistake, the operator can annul it.",
                document=ended.document,
            )
        )


def _refuse_unfit_ground(ground: str, party: Party | None, effective: datetime, until: datetime | None) -> None:
    is_amended = is_amended_on(effective.date(), settings.DPPA_RULES)
    if ground == Ground.MARKET_HALTED and party and is_amended:
        raise InputError(
            msg("A halted market no longer suspends one party (art. 27.1.a). Record it for the whole market.")
        )
    if ground != Ground.BUYER_LEFT:
        return
    if not (isinstance(party, Plant) and is_amended):
        raise InputError(msg("That ground is for a plant, from {day} on (art. 27.3.b).", day=AMENDED))
    latest_end = effective + relativedelta(months=MONTHS_WITHOUT_BUYER)
    if until is None or until > latest_end:
        raise InputError(
            msg(
                "On that ground a plant is paid the fallback price for 12 months at most (art. 27.3.b). "
                "Give a last day no later than {day}.",
                day=latest_end.date() - ONE_DAY,
            )
        )


def _carry_out(decision: Decision, source: FactSource) -> datetime | None:
    """Returns the end of the time that it changed, or None where that has no end."""
    kind = Decision.Kind(decision.kind)
    match kind:
        case Decision.Kind.SUSPEND:
            return _suspend(decision, source)
        case Decision.Kind.RESUME:
            return _resume(decision, source)
        case Decision.Kind.TERMINATE:
            _terminate(decision, source)
            return None
        case _:
            assert_never(kind)


def _days_touched(start: datetime, end: datetime | None) -> Days:
    if end is None:
        return Days(start.date())
    last = (wall_clock(end) - INTERVAL / 2).date()  # An end at midnight touches nothing of the day that it begins.
    return Days.inclusive(start.date(), max(last, start.date()))


def _suspend(decision: Decision, source: FactSource) -> datetime | None:
    own = Suspension.objects.filter(plant=decision.plant, site=decision.site)
    overlapping = own.exclude(end__lte=decision.effective)
    if decision.until:
        overlapping = overlapping.exclude(start__gte=decision.until)
    if overlapping.exists():
        raise InputError(msg("A suspension already covers some of that time. Resume it first, or change the dates."))
    span = span_of(decision.effective, decision.until)
    record(source, [suspension(decision.plant or decision.site, span, suspended=True)])
    return decision.until


def _resume(decision: Decision, source: FactSource) -> datetime | None:
    own = Suspension.objects.filter(plant=decision.plant, site=decision.site)
    running = own.exclude(end__lte=decision.effective).exclude(start__gt=decision.effective).first()
    if not running:
        raise InputError(msg("There is no suspension at that time to end."))
    if running.terminated:
        raise InputError(msg("A case gave this as a termination, which cannot be resumed. Correct the case."))
    span = span_of(decision.effective, running.end)
    record(source, [suspension(decision.plant or decision.site, span, suspended=False)])
    return running.end


def _terminate(decision: Decision, source: FactSource) -> None:
    moment = wall_clock(decision.effective)
    if moment.time() != time.min:
        raise InputError(msg("A termination takes effect at the start of a day. Leave the time empty."))
    day = moment.date()
    party = decision.plant or decision.site
    from_then = Span(moment, FOREVER)
    statements = []
    if party:
        _refuse_unless_taking_part(party, day)
        ended: list[Party] = [party]
    else:
        # A party that is loaded later has no days to cut, so the market also stays suspended.
        statements.append(suspension(None, from_then, suspended=True))
        ended = [*Plant.objects.live(), *Site.objects.live()]
    statements += [Statement(topic_of(one), one.code, from_then, {"supplied": False}) for one in ended]
    contracts = _contracts(party).values_list("code", flat=True)
    statements += [Statement(Topic.CONTRACT, code, from_then, {"share": None}) for code in contracts]
    record(source, statements)


def _refuse_unless_taking_part(party: Party, day: date) -> None:
    supply = supply_of(party)
    if supply and supply.start and day <= supply.start and today() < supply.start:
        return  # Announced, but never begun: nothing will be billed.
    if not supply or day not in supply.days or day == supply.start:
        raise InputError(msg("The party must have taken part on the day before, and still do so. Check the date."))


def _contracts(party: Party | None) -> QuerySet[ForwardContract]:
    return party.forwards.all() if party else ForwardContract.objects.all()


def concerned(party: Party | None) -> QuerySet[Organisation]:
    """The party, and those who trade with it or bill it."""
    ids: set[int] = set()
    for sides in _contracts(party).values_list("plant__owner", "site__owner", "site__agreement__distributor"):
        ids.update(side for side in sides if side)
    evn = Q(kind=Organisation.Kind.EVN)  # the buyer under every spot contract
    match party:
        case None:
            return Organisation.objects.filter(Q(pk__in=ids) | evn)
        case Plant():
            ids.add(party.owner_id)
            return Organisation.objects.filter(Q(pk__in=ids) | evn)
        case Site():
            ids.add(party.owner_id)
            ids.update(party.applications.values_list("distributor", flat=True))
            ids.update(DistributorAgreement.objects.filter(site=party).values_list("distributor", flat=True))
            return Organisation.objects.filter(pk__in=ids)
        case _:
            assert_never(party)
