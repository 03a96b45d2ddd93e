"""Proposing rates for everyone. A second user publishes them, in `billing.yearly.confirming`."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import msgspec
from django.conf import settings
from django.urls import reverse

from billing.models import RateProposal
from contracts.inbox import Duty, assign
from contracts.models import WireLimit
from dppa.accounts.audit import audit
from dppa.accounts.models import User
from dppa.language.messages import InputError, Message, in_every_language, msg
from dppa.market.models import EnteredRate
from dppa.market.rates import new_rates, stored_rates
from dppa.market.site_classes import CLASS_LABELS
from dppa.settlement.rates import RATE_LABELS, Rate, rate_fault
from dppa.sheets.sources import SourceFile
from dppa.versions.ledger import on_trial, sole_writer, withdraw
from dppa.versions.models import Version


def needs_second_user(rates: Iterable[Rate]) -> bool:
    return settings.DPPA_SECOND_USER and any(rate.site is None for rate in rates)


def api_needs_second_user() -> bool:
    return settings.DPPA_SECOND_USER and not settings.DPPA_API_DECIDES_AT_ONCE


def propose_rates(
    by: User, rates: Sequence[Rate], *, document: str, files: Sequence[SourceFile] = (), final_for: int | None = None
) -> RateProposal | None:
    """None where these values are in force already."""
    faults = list(filter(None, (rate_fault(rate.name, rate.value) for rate in rates)))
    if faults:
        raise InputError(*faults)
    with sole_writer() as latest:
        if not new_rates(rates, stored_rates(latest)):
            return None
        fields = {"rates": msgspec.to_builtins(rates), "document": document, "final_for": final_for}
        proposal = _propose(by, [describe_rate(rate) for rate in rates], fields)
        for file in files:
            with file.open() as content:
                proposal.files.create(name=file.name, content=content.read())
    return proposal


def propose_limit(by: User, values: Mapping[str, Any]) -> RateProposal:
    """`values` are those of `LimitForm`."""
    limit = WireLimit(**values)
    stored = {**values, "plant_id": limit.plant_id}
    stored.pop("plant", None)
    with sole_writer():
        return _propose(by, [limit.describe()], {"limit": msgspec.to_builtins(stored), "document": limit.document})


def rates_for_everyone(version: Version) -> list[Rate]:
    return [row.rate for row in EnteredRate.objects.filter(version=version, site="").order_by("pk")]


def propose_withdrawal(version: Version, by: User, *, reason: str) -> RateProposal:
    """It puts the earlier rates back in force, for everyone."""
    with sole_writer():
        with on_trial():  # What would stop it is said now.
            withdraw(version, by, reason=reason)
        notes = [
            msg("Withdraw import {number}", number=version.number),
            *map(describe_rate, rates_for_everyone(version)),
        ]
        return _propose(by, notes, {"withdraws": version, "document": reason[:200]})


def describe_rate(rate: Rate) -> Message:
    names = [RATE_LABELS[rate.name]]
    if rate.site:
        names.append(msg("Site {code}", code=rate.site))
    if rate.site_class:
        names.append(CLASS_LABELS[rate.site_class.key])
    if rate.source.provisional:
        names.append(msg("Provisional"))
    return msg("{rate}: {value}, {days}.", rate=names, value=rate.value, days=rate.days.describe())


def topic_of(proposal: RateProposal) -> str:
    return f"rates {proposal.pk}"


def _propose(by: User, notes: Sequence[Message], fields: Mapping[str, Any]) -> RateProposal:
    texts = [in_every_language(note) for note in notes]
    if any(other.notes == texts for other in RateProposal.objects.visible_to(by.member_of).waiting()):
        raise InputError(msg("A proposal is already waiting. It must be answered first."))
    proposal = RateProposal.objects.create(organisation=by.member_of, author=by, notes=texts, **fields)
    audit(by, "propose rates", topic_of(proposal), after=[str(note) for note in notes])
    title = msg("A second user confirms or declines: {what}", what=notes[0])
    assign(topic_of(proposal), [Duty(by.member_of, title, reverse("rate-proposals"))])
    return proposal
