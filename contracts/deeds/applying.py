"""From agreed deeds to the facts that billing reads."""

from datetime import date
from typing import assert_never

from contracts.changes import note_change
from contracts.deeds.subjects import Subject
from contracts.deeds.terms import AgreementTerms, ForwardTerms, SpotTerms, terms_of
from contracts.history.facts import Statement, layers_of
from contracts.history.forwards import terms_value
from contracts.history.layers import Values
from contracts.history.parties import supplied_stretches, topic_of, values_of
from contracts.history.recording import new_source, record
from contracts.meters import meters_value, refuse_taken
from contracts.models import Deed, FactSource, ForwardContract, Plant, Site, Topic
from contracts.models.trading import overlapping
from contracts.party_kinds import Party, plant_and_site
from contracts.shares import refuse_excess
from contracts.tenure import rows_of
from dppa.language.messages import InputError, msg, stored_text
from dppa.settlement.periods import ALWAYS, Days, Span


def bring_to_life(subject: Subject, start: date, source: FactSource | None = None) -> None:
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
    source = source or new_source(FactSource.Kind.REGISTRATION, subject.title, None)
    match about:
        case ForwardContract():
            statements = [one for deed in deeds for one in _prices(about, deed, not_before=start)]
        case Plant() | Site():
            statements = _first_supply(subject, about, deeds[-1], Days(start, signed.end))
        case _:
            assert_never(about)
    record(source, statements)
    about.refresh_from_db()


def amend(subject: Subject, deed: Deed) -> None:
    """For a live contract. The amendment replaces the terms from its first day on, and sets the last day."""
    about = subject.about
    live = subject.live_days
    assert live
    cause = msg("{contract} was amended by {number}.", contract=subject.title, number=deed.number)
    source = new_source(FactSource.Kind.DEED, cause, deed.answered_by)
    match about:
        case ForwardContract():
            _amend_forward(about, deed, live, source)
        case Plant() | Site():
            _amend_supply(about, deed, live, source)
        case _:
            assert_never(about)
    about.refresh_from_db()


def _first_supply(subject: Subject, party: Party, deed: Deed, days: Days) -> list[Statement]:
    terms = terms_of(deed)
    assert not isinstance(terms, ForwardTerms)
    refuse_taken([*terms.meters, *terms.backup_meters], party.owner, days, party)
    values = {**values_of(party), "supplied": True, "meters": _meters(terms)}
    if isinstance(terms, AgreementTerms):
        values |= {"distributor": subject.parties[1].pk, "buys_reactive": terms.buys_reactive}
    topic = topic_of(party)
    return [
        Statement(topic, party.code, ALWAYS, {"supplied": False}),
        Statement(topic, party.code, Span.of(days), values),
    ]


def _amend_forward(contract: ForwardContract, deed: Deed, live: Days, source: FactSource) -> None:
    cause = stored_text(source.title)
    record(source, _prices(contract, deed, not_before=live.start))
    note_change(Days(deed.start), cause, plant=contract.plant, site=contract.site)
    if deed.end != live.end:  # The bill changes too, on the days that are won or lost.
        earlier_end = _between(deed.end, live.end).start
        note_change(Days(earlier_end), cause, site=contract.site)
    refuse_excess(contract.plant)
    if live.end and deed.end and deed.end > live.end:
        _refuse_unbilled_renewal(contract, live.end)


def _refuse_unbilled_renewal(contract: ForwardContract, start: date) -> None:
    for party in (contract.plant, contract.site):
        if not party.rows.filter(overlapping(Days(start))).exists():
            raise InputError(
                msg(
                    "{name} does not take part from {day}, so a renewal would not be billed. "
                    "Renew its own contract first.",
                    name=party.name,
                    day=start,
                )
            )
    if not contract.shares.filter(overlapping(Days(start))):
        raise InputError(
            msg(
                "Contract {code} has no share from {day}, so a renewal would not be billed. Propose a share first.",
                code=contract.code,
                day=start,
            )
        )


def _amend_supply(party: Party, deed: Deed, live: Days, source: FactSource) -> None:
    terms = terms_of(deed)
    assert not isinstance(terms, ForwardTerms)
    topic = topic_of(party)
    statements = []
    signed = deed.days.overlap(Days(live.start))
    if signed:
        values: Values = {"supplied": True}
        if isinstance(terms, AgreementTerms):
            values["buys_reactive"] = terms.buys_reactive
        breaks = Span.of(live).without(row.span for row in rows_of(party))  # An amendment supplies none of these.
        statements += [Statement(topic, party.code, span, values) for span in Span.of(signed).without(breaks)]
        statements += _new_backups(party, terms, Span.of(signed))
    if deed.end:
        statements.append(Statement(topic, party.code, Span.of(Days(deed.end)), {"supplied": False}))
    record(source, statements)

    cause = stored_text(source.title)
    plant, site = plant_and_site(party)
    if site:
        note_change(Days(deed.start), cause, site=site)
    if deed.end != live.end:
        note_change(_between(live.end, deed.end), cause, plant=plant, site=site)
        for drawn_on in [plant] if plant else Plant.objects.filter(forwards__site=site):
            refuse_excess(drawn_on)


def _new_backups(party: Party, terms: SpotTerms | AgreementTerms, signed: Span) -> list[Statement]:
    """Only while the party has the main meters that the deed names, so that a replacement stands."""
    wanted = _meters(terms)
    topic = topic_of(party)
    statements = []
    for stretch in supplied_stretches(layers_of(topic, [party.code])[party.code]):
        span = stretch.span.overlap(signed)
        meters = stretch.values["meters"]
        if span and meters.keys() == wanted.keys() and meters != wanted:
            statements.append(Statement(topic, party.code, span, {"meters": wanted}))
    return statements


def _between(one_end: date | None, other_end: date | None) -> Days:
    """The days between two different ends, of which None is the later."""
    if one_end is None or other_end is None:
        return Days(one_end or other_end)
    return Days(min(one_end, other_end), max(one_end, other_end))


def _meters(terms: SpotTerms | AgreementTerms) -> Values:
    return meters_value(terms.meters, dict(zip(terms.meters, terms.backup_meters, strict=False)))  # There may be none.


def _prices(contract: ForwardContract, deed: Deed, *, not_before: date | None) -> list[Statement]:
    terms = terms_of(deed)
    assert isinstance(terms, ForwardTerms)
    statements = [Statement(Topic.CONTRACT, contract.code, Span.of(Days(deed.start)), {"terms": None})]
    for stretch, price in terms.prices(deed.days):
        days = stretch.overlap(Days(not_before))
        if days:
            priced = terms_value(price, terms.quantity, terms.fixed_kwh, vat=terms.vat)
            statements.append(Statement(Topic.CONTRACT, contract.code, Span.of(days), {"terms": priced}))
    return statements
