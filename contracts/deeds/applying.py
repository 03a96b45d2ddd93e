"""From agreed deeds to the rows that billing reads."""

from datetime import date
from typing import assert_never

from contracts.changes import clear_days, note_change
from contracts.deeds.subjects import Subject
from contracts.deeds.terms import AgreementTerms, ForwardTerms, SpotTerms, terms_of
from contracts.meters import refuse_taken, set_meters
from contracts.models import Deed, DistributorAgreement, ForwardContract, Plant, Site, SpotContract
from contracts.party_kinds import Party, Supply, plant_and_site
from contracts.shares import refuse_excess
from dppa.accounts.models import Organisation
from dppa.language.messages import InputError, Message, msg
from dppa.settlement.periods import Days


def bring_to_life(subject: Subject, start: date) -> None:
    """A contract that is already live, for an earlier registration, stays as it is."""
    signed = subject.signed_days
    if not signed:
        raise InputError(
            msg("{contract} is not signed. No registration goes live without all three.", contract=subject.title)
        )
    if start not in signed:
        raise InputError(
            msg(
                "{contract} does not cover {day} ({days}). Amend it, or choose another day.",
                contract=subject.title,
                day=start,
                days=signed.describe(),
            )
        )
    if subject.live_days:
        return
    about = subject.about
    deeds = list(subject.agreed)
    terms = terms_of(deeds[-1])
    days = Days(start, signed.end)
    match about:
        case ForwardContract():
            for deed in deeds:
                _set_prices(about, deed, not_before=start)
        case Plant():
            assert isinstance(terms, SpotTerms)
            refuse_taken([*terms.meters, *terms.backup_meters], about.owner, days, about)
            SpotContract.objects.create(plant=about, start=start, end=days.end)
            _set_meters(about, terms, custodian=about.owner)
        case Site():
            assert isinstance(terms, AgreementTerms)
            refuse_taken([*terms.meters, *terms.backup_meters], about.owner, days, about)
            distributor = subject.parties[1]
            DistributorAgreement.objects.create(
                site=about, distributor=distributor, start=start, end=days.end, buys_reactive=terms.buys_reactive
            )
            _set_meters(about, terms, custodian=distributor)
        case _:
            assert_never(about)


def amend(subject: Subject, deed: Deed) -> None:
    """For a live contract. The amendment replaces the terms from its first day on, and sets the last day."""
    about = subject.about
    live = subject.live_days
    assert live
    cause = msg("{contract} was amended by {number}.", contract=subject.title, number=deed.number)
    match about:
        case ForwardContract():
            _amend_forward(about, deed, live, cause)
        case Plant():
            _amend_spot_contract(about, deed, cause)
        case Site():
            _amend_agreement(about, deed, cause)
        case _:
            assert_never(about)


def _amend_forward(contract: ForwardContract, deed: Deed, live: Days, cause: Message) -> None:
    _set_prices(contract, deed, not_before=live.start)
    note_change(Days(deed.start), cause, plant=contract.plant, site=contract.site)
    if deed.end != live.end:  # The bill changes too, on the days that are won or lost.
        earlier_end = _between(deed.end, live.end).start
        note_change(Days(earlier_end), cause, site=contract.site)
        refuse_excess(contract.plant)


def _amend_spot_contract(plant: Plant, deed: Deed, cause: Message) -> None:
    terms = terms_of(deed)
    assert isinstance(terms, SpotTerms)
    refuse_taken(terms.backup_meters, plant.owner, deed.days, plant)
    _set_meters(plant, terms, custodian=plant.owner)
    if deed.end != plant.spot_contract.end:
        _move_end(plant, plant.spot_contract, deed.end, cause)
        refuse_excess(plant)


def _amend_agreement(site: Site, deed: Deed, cause: Message) -> None:
    terms = terms_of(deed)
    assert isinstance(terms, AgreementTerms)
    refuse_taken(terms.backup_meters, site.owner, deed.days, site)
    _set_meters(site, terms, custodian=site.agreement.distributor)
    DistributorAgreement.objects.filter(site=site).update(buys_reactive=terms.buys_reactive)
    note_change(Days(deed.start), cause, site=site)
    if deed.end != site.agreement.end:
        _move_end(site, site.agreement, deed.end, cause)
        for plant in Plant.objects.filter(forwards__site=site):
            refuse_excess(plant)


def _move_end(party: Party, supply: Supply, end: date | None, cause: Message) -> None:
    changed = _between(supply.end, end)
    refuse_taken([meter.code for meter in party.meters.all()], party.owner, Days(supply.start, end), party)
    supply.end = end
    supply.save(update_fields=["end"])
    plant, site = plant_and_site(party)
    note_change(changed, cause, plant=plant, site=site)


def _between(one_end: date | None, other_end: date | None) -> Days:
    """The days between two different ends, of which None is the later."""
    if one_end is None or other_end is None:
        return Days(one_end or other_end)
    return Days(min(one_end, other_end), max(one_end, other_end))


def _set_meters(party: Party, terms: SpotTerms | AgreementTerms, *, custodian: Organisation) -> None:
    backups = dict(zip(terms.meters, terms.backup_meters, strict=False))  # There may be none.
    set_meters(party, terms.meters, backups, custodian)


def _set_prices(contract: ForwardContract, deed: Deed, *, not_before: date | None) -> None:
    terms = terms_of(deed)
    assert isinstance(terms, ForwardTerms)
    clear_days(contract.terms.all(), Days(deed.start))
    for stretch, price in terms.prices(deed.days):
        days = stretch.overlap(Days(not_before))
        if days:
            contract.terms.create(
                start=days.start,
                end=days.end,
                price=price,
                quantity=terms.quantity,
                fixed_kwh=terms.fixed_kwh,
                vat=terms.vat,
            )
