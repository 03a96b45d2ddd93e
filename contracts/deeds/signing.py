"""One party records a signed contract or amendment, and the other confirms it."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import assert_never

import msgspec
from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.utils import timezone

from contracts.attachments import store_attachment
from contracts.decisions import refuse_if_terminated
from contracts.deeds.applying import amend
from contracts.deeds.expiry import warn_of_expiry
from contracts.deeds.subjects import Subject, subject_of
from contracts.deeds.terms import ForwardTerms, Terms, terms_of
from contracts.history.facts import layers_of
from contracts.history.parties import supplied_stretches, topic_of
from contracts.inbox import Duty, assign
from contracts.meters import refuse_taken
from contracts.models import Deed, ForwardContract, Plant, Site
from contracts.models.deeds import Status
from contracts.participation import LEAST_COMMITTED_PERCENT, in_force
from contracts.party_kinds import plant_and_site
from contracts.registration.eligibility import monthly_kwh
from contracts.registration.machine import contracts_changed
from contracts.tenure import refuse_days_of_others, refuse_days_to_come
from dppa.accounts.audit import audit
from dppa.accounts.mail import write_to
from dppa.accounts.models import Organisation, User
from dppa.accounts.organisations import details_of
from dppa.clock import today
from dppa.language.messages import InputError, msg
from dppa.settlement.exact import MOST_PRICE
from dppa.settlement.parties import QuantityRule
from dppa.settlement.periods import Days, Span
from dppa.versions.ledger import on_trial, sole_writer

INTERVALS_IN_AN_AVERAGE_MONTH = 365 * 48 // 12


def record_deed(
    subject: Subject, by: User, *, number: str, signed_on: date, days: Days, terms: Terms, copy: UploadedFile
) -> Deed:
    with sole_writer():
        side = subject.side_of(by.member_of)
        if not side or not subject.is_open_for_deeds:
            raise InputError(msg("Only its parties record a contract, once its application has come to the contracts."))
        if subject.proposal:
            raise InputError(msg("A proposal is already waiting. It must be answered first."))
        _refuse_incomplete(side)
        _check(subject, days, terms)
        deed = Deed.objects.create(
            kind=subject.kind,
            subject_id=subject.about.pk,
            number=number,
            signed_on=signed_on,
            start=days.start,
            end=days.end,
            terms=msgspec.to_builtins(terms),
            copy=store_attachment(copy, by),
            proposer=side,
        )
        if subject.live_days:
            with on_trial():  # What would stop it is said now, before the other party is asked.
                amend(subject_of(deed), deed)
        audit(
            by,
            "record deed",
            f"{subject.kind} {subject.about.code}",
            after={"number": number, "days": days, "terms": terms},
        )
        title = msg("Confirm {number}. {contract}", number=number, contract=subject.title)
        if not subject.applications.filter(state="signing").exists():  # An application has its own tasks.
            assign(f"deed {deed.pk}", [Duty(party, title, subject.path) for party in subject.parties if party != side])
        contracts_changed(subject, by)
    return deed


def answer_deed(deed: Deed, by: User, *, refusal: str | None = None) -> None:
    """Its proposer may take it back, as a refusal."""
    with sole_writer():
        deed.refresh_from_db()
        subject = subject_of(deed)
        side = subject.side_of(by.member_of)
        if deed.status != Status.PROPOSED or not side or (side == deed.proposer and refusal is None):
            raise InputError(msg("This proposal is not waiting for your organisation. Nothing was changed."))
        if refusal == "":
            raise InputError(msg("Give the reason."))
        earlier = subject.agreed.last()
        deed.status = Status.DECLINED if refusal else Status.AGREED
        deed.reason = refusal or ""
        deed.answered_by = by
        deed.answered_at = timezone.now()
        if refusal:
            text = msg("{number} was declined. {contract}", number=deed.number, contract=subject.title)
            write_to(deed.proposer, text, msg("{text}", text=refusal), path=subject.path)
        else:
            if not subject.is_open_for_deeds:
                raise InputError(msg("Its application is closed, so it can only be declined."))
            if deed.proposer not in subject.parties:
                raise InputError(msg("Its proposer is no longer a party, so it can only be declined."))
            _refuse_incomplete(side)
            _check(subject, deed.days, terms_of(deed))
            deed.parties = [details_of(party) for party in subject.parties]
            if subject.live_days:
                amend(subject, deed)
        deed.save()
        after = {"number": deed.number, "status": deed.status, "terms": deed.terms, "reason": deed.reason}
        audit(by, "answer deed", f"{subject.kind} {subject.about.code}", before=earlier and earlier.terms, after=after)
        assign(f"deed {deed.pk}")
        warn_of_expiry(subject_of(deed), today())
        contracts_changed(subject, by)


def _refuse_incomplete(party: Organisation) -> None:
    if not (party.tax_code and party.address and party.representative):
        raise InputError(
            msg(
                "A contract names the tax code, address and representative of {name}. Fill them in under Organisation.",
                name=party.name,
            )
        )


def _check(subject: Subject, days: Days, terms: Terms) -> None:
    live = subject.live_days
    if live and live.start and days.end and days.end <= live.start:
        raise InputError(msg("The last day is before the contract went live."))
    signed = subject.signed_days
    if signed and signed.end and days.start and days.start > signed.end:
        raise InputError(
            msg(
                "That would leave a gap after {day}. Start it on the next day; a real break is a suspension.",
                day=signed.last,
            )
        )
    about = subject.about
    refuse_days_of_others(about, days.start)
    refuse_days_to_come(about, days)
    match about:
        case ForwardContract():
            assert isinstance(terms, ForwardTerms)
            refuse_if_terminated(about.plant, about.site, on=days.start)
            _check_forward(subject, days, terms)
        case Plant() | Site():
            assert not isinstance(terms, ForwardTerms)
            refuse_if_terminated(*plant_and_site(about))
            if not live:
                refuse_taken([*terms.meters, *terms.backup_meters], about.owner, days, about)
            elif set(terms.meters) not in _sets_of_meters(about, days):
                raise InputError(
                    msg("An amendment cannot change the meters. Record a meter's replacement on the party's own page.")
                )
        case _:
            assert_never(about)


def _sets_of_meters(party: Plant | Site, days: Days) -> list[set[str]]:
    """Today's, and those that it has on any of these days."""
    stretches = supplied_stretches(layers_of(topic_of(party), [party.code])[party.code])
    meanwhile = [set(one.values["meters"]) for one in stretches if one.span.overlap(Span.of(days))]
    return [{meter.code for meter in party.meters.all()}, *meanwhile]


def _check_forward(subject: Subject, days: Days, terms: ForwardTerms) -> None:
    assert days.start
    if any(price and price > MOST_PRICE for _, price in terms.prices(days)):
        raise InputError(msg("The price would pass 100,000 VND/kWh. Check it and its escalation."))
    percent = in_force(LEAST_COMMITTED_PERCENT, days.start, settings.DPPA_RULES).value
    application = subject.applications.first()
    average = monthly_kwh(application) if application else None
    if percent and average:
        fixed = (terms.fixed_kwh or 0) * INTERVALS_IN_AN_AVERAGE_MONTH
        committed = fixed if terms.quantity is QuantityRule.FIXED else terms.monthly_estimate_kwh or 0
        if Fraction(committed) * 100 < average * percent:
            raise InputError(
                msg(
                    "The committed quantity, {committed} kWh a month, is under {percent}% of the customer's average of "
                    "{average} kWh (art. 17). Raise it, or give the parties' monthly estimate.",
                    committed=Decimal(committed),
                    percent=percent,
                    average=Decimal(int(average)),
                )
            )
