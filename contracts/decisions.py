"""Suspension, resumption and termination (art. 27). Billing reads the dates that they leave."""

from datetime import date, datetime, time
from decimal import Decimal

from django.db.models import Q, QuerySet
from django.urls import reverse

from contracts.changes import note_change
from contracts.models import Decision, DistributorAgreement, ForwardContract, Plant, Site, SpotContract, Suspension
from contracts.shares import set_share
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
    plant, site = (party if isinstance(party, Plant) else None), (party if isinstance(party, Site) else None)
    with sole_writer():
        if not by.member_of.is_operator:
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
        end = {Kind.SUSPEND: _suspend, Kind.RESUME: _resume, Kind.TERMINATE: _terminate}[Kind(kind)](decision)
        cause = msg(
            "{kind} of {party} from {moment}, by {document}",
            kind=_TITLES[Kind(kind)],
            party=party.name if party else msg("the whole market"),
            moment=effective,
            document=document,
        )
        last = (wall_clock(end) - INTERVAL / 2).date() if end else None
        note_change(
            Days.inclusive(effective.date(), last and max(last, effective.date())), cause, plant=plant, site=site
        )
        after = {"ground": ground, "document": document, "effective": effective, "until": until}
        audit(by, kind, f"{type(party).__name__.lower()} {party.code}" if party else "market", after=after)
        for organisation in _concerned(plant, site):
            write_to(organisation, cause, path=reverse("decisions"))
    return decision


def refuse_if_terminated(plant: Plant | None, site: Site | None, *, on: date | None = None) -> None:
    """By that day; or with none, at any time."""
    decisions = Decision.objects.filter(effective__lte=aware(midnight(on))) if on else Decision.objects.all()
    parties = Q(plant=None, site=None) | (Q(plant=plant) if plant else Q()) | (Q(site=site) if site else Q())
    if ended := decisions.filter(parties, kind=Kind.TERMINATE).first():
        raise InputError(msg("Taking part was terminated by {document}. That is final.", document=ended.document))


def _suspend(decision: Decision) -> datetime | None:
    """Like its two fellows, it returns the end of what it changed."""
    earlier = Suspension.objects.filter(plant=decision.plant, site=decision.site).exclude(end__lte=decision.effective)
    if (earlier.exclude(start__gte=decision.until) if decision.until else earlier).exists():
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
    suspension.end, suspension.decision = decision.effective, suspension.decision or decision
    suspension.save()
    return before


def _terminate(decision: Decision) -> None:
    moment = wall_clock(decision.effective)
    if moment.time() != time.min:
        raise InputError(msg("A termination takes effect at the start of a day. Leave the time empty."))
    day = moment.date()
    supplies: list[SpotContract | DistributorAgreement]
    if decision.plant or decision.site:
        supplies = (
            [decision.plant.spot_contract] if decision.plant else [decision.site.agreement] if decision.site else []
        )
        if (start := supplies[0].start) and day <= start and today() < start:
            supplies.pop().delete()  # Announced, but never begun: nothing will be billed.
        if any(day not in supply.days or day == supply.start for supply in supplies):
            raise InputError(msg("The party must have taken part on the day before, and still do so. Check the date."))
    else:
        supplies = [*SpotContract.objects.all(), *DistributorAgreement.objects.all()]
        # A party that was yet to start has no days to cut, so the market also stays suspended.
        Suspension.objects.create(start=decision.effective, decision=decision)
    for supply in (supply for supply in supplies if day in supply.days and day != supply.start):
        audit(decision.recorded_by, "end contract", f"contract {supply}", before=supply.end, after=day)
        supply.end = day
        supply.save()
    for contract in _contracts(decision.plant, decision.site):
        set_share(contract, Decimal(0), Days(day), decision.recorded_by)


def _contracts(plant: Plant | None, site: Site | None) -> QuerySet[ForwardContract]:
    return plant.forwards.all() if plant else site.forwards.all() if site else ForwardContract.objects.all()


def _concerned(plant: Plant | None, site: Site | None) -> QuerySet[Organisation]:
    fields = ("plant__owner", "site__owner", "site__agreement__distributor")
    ids = {pk for row in _contracts(plant, site).values_list(*fields) for pk in row}
    ids |= (
        {plant.owner_id}
        if plant
        else {site.owner_id, *site.applications.values_list("distributor", flat=True)}
        if site
        else set()
    )
    ids |= set(DistributorAgreement.objects.filter(site=site).values_list("distributor", flat=True))
    return Organisation.objects.filter(
        Q(pk__in=ids - {None}) | Q(kind=Organisation.Kind.EVN) if not site else Q(pk__in=ids)
    )
