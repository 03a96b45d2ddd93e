"""Suspension, resumption and termination (art. 27). Billing reads the dates that they leave."""

from datetime import date, datetime, time
from decimal import Decimal
from typing import assert_never

from django.db.models import Q, QuerySet
from django.urls import reverse

from contracts.changes import note_change
from contracts.models import Decision, DistributorAgreement, ForwardContract, Plant, Site, SpotContract, Suspension
from contracts.party_kinds import Party, Supply, plant_and_site, supply_of
from contracts.shares import set_share
from dppa.accounts import audiences
from dppa.accounts.audit import audit
from dppa.accounts.mail import write_to
from dppa.accounts.models import Organisation, User
from dppa.clock import aware, today, wall_clock
from dppa.language.messages import InputError, msg
from dppa.settlement.periods import INTERVAL, Days, midnight
from dppa.versions.ledger import sole_writer

Kind, Ground = Decision.Kind, Decision.Ground
GROUNDS = {
    Kind.SUSPEND: (Ground.MARKET_HALTED, Ground.CONTRACT, Ground.THRESHOLD, Ground.ABUSE),
    Kind.RESUME: (Ground.MENDED,),
    Kind.TERMINATE: (Ground.VOLUNTARY, Ground.ABUSE),
}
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
        changed_until = _carry_out(decision)
        cause = msg(
            "{kind} of {party} from {moment}, by {document}",
            kind=_TITLES[Kind(kind)],
            party=party.name if party else msg("the whole market"),
            moment=effective,
            document=document,
        )
        note_change(_days_touched(effective, changed_until), cause, plant=plant, site=site)
        subject = f"{type(party).__name__.lower()} {party.code}" if party else "market"
        audit(by, kind, subject, after={"ground": ground, "document": document, "effective": effective, "until": until})
        for organisation in _concerned(party):
            write_to(organisation, cause, path=reverse("decisions"))
    return decision


def refuse_if_terminated(plant: Plant | None, site: Site | None, *, on: date | None = None) -> None:
    """By that day; or with none, at any time."""
    parties = Q(plant=None, site=None)  # The whole market's termination ends everyone's part.
    if plant:
        parties |= Q(plant=plant)
    if site:
        parties |= Q(site=site)
    terminations = Decision.objects.filter(parties, kind=Kind.TERMINATE)
    if on:
        terminations = terminations.filter(effective__lte=aware(midnight(on)))
    ended = terminations.first()
    if ended:
        raise InputError(msg("Taking part was terminated by {document}. That is final.", document=ended.document))


def _carry_out(decision: Decision) -> datetime | None:
    """Returns the end of the time that it changed, or None where that has no end."""
    kind = Decision.Kind(decision.kind)
    match kind:
        case Decision.Kind.SUSPEND:
            return _suspend(decision)
        case Decision.Kind.RESUME:
            return _resume(decision)
        case Decision.Kind.TERMINATE:
            _terminate(decision)
            return None
        case _:
            assert_never(kind)


def _days_touched(start: datetime, end: datetime | None) -> Days:
    if end is None:
        return Days(start.date())
    last = (wall_clock(end) - INTERVAL / 2).date()  # An end at midnight touches nothing of the day that it begins.
    return Days.inclusive(start.date(), max(last, start.date()))


def _suspend(decision: Decision) -> datetime | None:
    own = Suspension.objects.filter(plant=decision.plant, site=decision.site)
    overlapping = own.exclude(end__lte=decision.effective)
    if decision.until:
        overlapping = overlapping.exclude(start__gte=decision.until)
    if overlapping.exists():
        raise InputError(msg("A suspension already covers some of that time. Resume it first, or change the dates."))
    Suspension.objects.create(
        plant=decision.plant, site=decision.site, start=decision.effective, end=decision.until, decision=decision
    )
    return decision.until


def _resume(decision: Decision) -> datetime | None:
    own = Suspension.objects.filter(plant=decision.plant, site=decision.site)
    suspension = own.exclude(end__lte=decision.effective).exclude(start__gt=decision.effective).first()
    if not suspension:
        raise InputError(msg("There is no suspension at that time to end."))
    before = suspension.end
    suspension.end = decision.effective
    suspension.decision = suspension.decision or decision
    suspension.save()
    return before


def _terminate(decision: Decision) -> None:
    moment = wall_clock(decision.effective)
    if moment.time() != time.min:
        raise InputError(msg("A termination takes effect at the start of a day. Leave the time empty."))
    day = moment.date()
    party = decision.plant or decision.site
    if party:
        _end_own_supply(party, day, decision.recorded_by)
    else:
        _end_market(decision, day)
    for contract in _contracts(party):
        set_share(contract, Decimal(0), Days(day), decision.recorded_by)


def _end_own_supply(party: Party, day: date, by: User) -> None:
    supply = supply_of(party)
    if supply and supply.start and day <= supply.start and today() < supply.start:
        supply.delete()  # Announced, but never begun: nothing will be billed.
    elif supply and _runs_into(supply, day):
        _end_supply(supply, day, by)
    else:
        raise InputError(msg("The party must have taken part on the day before, and still do so. Check the date."))


def _end_market(decision: Decision, day: date) -> None:
    # A party that was yet to start has no days to cut, so the market also stays suspended.
    Suspension.objects.create(start=decision.effective, decision=decision)
    supplies: list[Supply] = [*SpotContract.objects.all(), *DistributorAgreement.objects.all()]
    for supply in supplies:
        if _runs_into(supply, day):
            _end_supply(supply, day, decision.recorded_by)


def _runs_into(supply: Supply, day: date) -> bool:
    return day in supply.days and day != supply.start


def _end_supply(supply: Supply, day: date, by: User) -> None:
    audit(by, "end contract", f"contract {supply}", before=supply.end, after=day)
    supply.end = day
    supply.save()


def _contracts(party: Party | None) -> QuerySet[ForwardContract]:
    return party.forwards.all() if party else ForwardContract.objects.all()


def _concerned(party: Party | None) -> QuerySet[Organisation]:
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
