"""Who may propose each change, and who must agree to it."""

from collections.abc import Iterable
from datetime import date
from typing import assert_never

from django.conf import settings

from billing.models import Proposal
from contracts import events
from contracts.annulling import is_operators_decision
from contracts.models import FactSource, Plant, Site
from contracts.party_kinds import Party
from contracts.tenure import is_ours_on
from dppa.accounts import audiences
from dppa.accounts.models import Organisation
from dppa.accounts.organisations import the_operator
from dppa.settlement.periods import ONE_DAY

_Kind = Proposal.Kind
_OF_SITES = (_Kind.VOLTAGE, _Kind.PURPOSE, _Kind.METER, _Kind.OWNER, _Kind.DISTRIBUTOR, _Kind.NAME)
_OF_PLANTS = (_Kind.CAPACITY, _Kind.METER, _Kind.OWNER, _Kind.NAME)


def events_open_to(organisation: Organisation, party: Party) -> list[Proposal.Kind]:
    """To today's owner and distributor, and to the operator. A site's meters are its distributor's affair alone."""
    if isinstance(party, Plant):
        is_concerned = organisation.is_operator or organisation == party.owner
        return list(_OF_PLANTS) if is_concerned and hasattr(party, "spot_contract") else []
    if not hasattr(party, "agreement"):
        return []
    if organisation.acts_for(party.agreement.distributor_id):
        return list(_OF_SITES)
    if organisation.is_operator or organisation == party.owner:
        return [kind for kind in _OF_SITES if kind is not _Kind.METER]
    return []


def needed_for(party: Party, event: events.Event, proposer: Organisation) -> list[Organisation]:
    """In the order in which they are asked."""
    operator = the_operator()
    supplier = party.agreement.distributor if isinstance(party, Site) else operator
    match event:
        case events.NewVoltage() | events.NewPurpose() | events.NewCapacity():  # They change a signed contract.
            return _others([party.owner, supplier], proposer)
        case events.NewMeter():  # A plant is paid on its meter, and a site's is read by the distributor.
            return _others([supplier], proposer)
        case events.NewName():
            return _others([party.owner] if can_answer(party.owner) else [], proposer)
        case events.NewOwner():  # The operator admits each participant.
            buyer = events.buyer_in(party, event)
            return _others([party.owner, *([buyer] if buyer else []), operator], proposer)
        case events.NewDistributor():
            return _others([supplier, Organisation.objects.get(pk=event.distributor)], proposer)
        case _:
            assert_never(event)


def may_annul(organisation: Organisation, source: FactSource) -> bool:
    if is_operators_decision(source):
        return organisation.is_operator
    done = getattr(source, "proposal", None)
    if not done or done.kind not in (*_OF_SITES, *_OF_PLANTS):
        return False
    return organisation.is_operator or any(organisation.acts_for(one.pk) for one in _took_part_in(done))


def needed_to_annul(source: FactSource, proposer: Organisation) -> list[Organisation]:
    """All who made it or agreed to it, and those who have the party now, so that undoing is never the easier step."""
    if is_operators_decision(source):
        return second_user_of(proposer)
    done = source.proposal
    party = done.party
    holders = [party.owner] if party else []
    if isinstance(party, Site) and hasattr(party, "agreement"):
        holders.append(party.agreement.distributor)
    newcomers = [one for one in holders if can_answer(one) and _came_with_or_after(done, one)]
    return _others([*_took_part_in(done), *newcomers], proposer) or (
        second_user_of(proposer) if done.consents.exists() else []
    )


def second_user_of(organisation: Organisation) -> list[Organisation]:
    return [organisation] if settings.DPPA_SECOND_USER else []


def can_answer(organisation: Organisation) -> bool:
    users = organisation.people.filter(is_active=True)
    if organisation.parent:
        users |= organisation.parent.people.filter(is_active=True)
    return any(audiences.RECORD_EVENTS.right in user.rights for user in users)


def _took_part_in(done: Proposal) -> list[Organisation]:
    return [done.proposer, *(consent.organisation for consent in done.consents.order_by("pk"))]


def _came_with_or_after(done: Proposal, holder: Organisation) -> bool:
    assert done.party
    return not is_ours_on(done.party, holder, date.fromisoformat(done.values["day"]) - ONE_DAY)


def _others(needed: Iterable[Organisation], proposer: Organisation) -> list[Organisation]:
    """The operator answers for one that has no user. Where it is the proposer too, a second user of its own does."""
    others = []
    for organisation in needed:
        if proposer.acts_for(organisation.pk):
            continue
        if organisation.is_operator or can_answer(organisation):
            others.append(organisation)
        else:
            others += second_user_of(proposer) if proposer.is_operator else [the_operator()]
    return sorted(dict.fromkeys(others), key=lambda organisation: organisation.is_operator)
