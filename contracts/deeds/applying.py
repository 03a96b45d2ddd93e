"""From agreed deeds to the rows that billing reads."""

from datetime import date

from contracts.changes import clear_days, note_change
from contracts.deeds.subjects import Subject
from contracts.deeds.terms import AgreementTerms, ForwardTerms, terms_of
from contracts.meters import refuse_taken, set_meters
from contracts.models import Deed, DistributorAgreement, ForwardContract, Plant, Site, SpotContract
from contracts.shares import refuse_excess
from dppa.language.messages import InputError, msg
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
    about, deeds = subject.about, list(subject.agreed)
    if isinstance(about, ForwardContract):
        for deed in deeds:
            _set_prices(about, deed, not_before=start)
        return
    terms = terms_of(deeds[-1])
    assert not isinstance(terms, ForwardTerms)
    refuse_taken([*terms.meters, *terms.backup_meters], about.owner, Days(start, signed.end), about)
    custodian = about.owner
    if isinstance(about, Site) and isinstance(terms, AgreementTerms):
        custodian = subject.parties[1]
        DistributorAgreement.objects.create(
            site=about, distributor=custodian, start=start, end=signed.end, buys_reactive=terms.buys_reactive
        )
    elif isinstance(about, Plant):
        SpotContract.objects.create(plant=about, start=start, end=signed.end)
    set_meters(about, terms.meters, dict(zip(terms.meters, terms.backup_meters, strict=False)), custodian)


def amend(subject: Subject, deed: Deed) -> None:
    """For a live contract. The amendment replaces the terms from its first day on, and sets the last day."""
    about, live = subject.about, subject.live_days
    assert live
    cause = msg("{contract} was amended by {number}.", contract=subject.title, number=deed.number)
    if isinstance(about, ForwardContract):
        _set_prices(about, deed, not_before=live.start)
        note_change(Days(deed.start), cause, plant=about.plant, site=about.site)
        if deed.end != live.end:  # The bill changes too, on the days that are won or lost.
            note_change(Days(min(filter(None, (deed.end, live.end)))), cause, site=about.site)
            refuse_excess(about.plant)
        return
    supply = about.spot_contract if isinstance(about, Plant) else about.agreement
    terms = terms_of(deed)
    assert not isinstance(terms, ForwardTerms)
    refuse_taken(terms.backup_meters, about.owner, deed.days, about)
    custodian = about.owner if isinstance(about, Plant) else about.agreement.distributor
    set_meters(about, terms.meters, dict(zip(terms.meters, terms.backup_meters, strict=False)), custodian)
    if isinstance(about, Site) and isinstance(terms, AgreementTerms):
        DistributorAgreement.objects.filter(site=about).update(buys_reactive=terms.buys_reactive)
        note_change(Days(deed.start), cause, site=about)
    if deed.end != supply.end:
        ends = sorted([supply.end or date.max, deed.end or date.max])
        changed = Days(ends[0], None if ends[1] == date.max else ends[1])
        refuse_taken([meter.code for meter in about.meters.all()], about.owner, Days(supply.start, deed.end), about)
        supply.end = deed.end
        supply.save(update_fields=["end"])
        note_change(changed, cause, **{"plant" if isinstance(about, Plant) else "site": about})  # type: ignore[arg-type]
        for plant in [about] if isinstance(about, Plant) else Plant.objects.filter(forwards__site=about):
            refuse_excess(plant)


def _set_prices(contract: ForwardContract, deed: Deed, *, not_before: date | None) -> None:
    terms = terms_of(deed)
    assert isinstance(terms, ForwardTerms)
    clear_days(contract.terms.all(), Days(deed.start))
    for stretch, price in terms.prices(deed.days):
        if days := stretch.overlap(Days(not_before)):
            contract.terms.create(
                start=days.start,
                end=days.end,
                price=price,
                quantity=terms.quantity,
                fixed_kwh=terms.fixed_kwh,
                vat=terms.vat,
            )
