"""Giving a party its meters."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from django.urls import reverse

from contracts.history.facts import Statement
from contracts.history.layers import Values
from contracts.history.parties import topic_of, values_of
from contracts.history.recording import new_source, record
from contracts.inbox import Duty, assign
from contracts.models import DistributorAgreement, FactSource, Plant, Site, Task
from contracts.party_kinds import kind_of, supply_of
from dppa.accounts.models import Organisation
from dppa.language.messages import InputError, msg
from dppa.metering.models import Meter, MeterUse
from dppa.metering.register import uses_by_meter
from dppa.settlement.parties import PartyKind
from dppa.settlement.periods import Days, Span

_SHARED = "shared meter "


@dataclass(frozen=True)
class Metering:
    party: Plant | Site
    codes: Sequence[str]
    backups: Mapping[str, str]
    custodian: Organisation

    def meter(self, code: str, backup: Meter | None = None) -> Meter:
        output = isinstance(self.party, Plant)
        return Meter(code=code, measures_output=output, owner=self.party.owner, custodian=self.custodian, backup=backup)


def meters_value(codes: Sequence[str], backups: Mapping[str, str]) -> Values:
    """As a fact holds them: each main meter with its backup."""
    return {code: backups.get(code, "") for code in codes}


def set_meters(party: Plant | Site, codes: Sequence[str], backups: Mapping[str, str], custodian: Organisation) -> None:
    set_all_meters([Metering(party, codes, backups, custodian)])


def set_all_meters(wanted: Sequence[Metering]) -> None:
    """For programs that know no dates: each party's own fields and these meters hold for all its days."""
    statements = []
    for one in wanted:
        supply = supply_of(one.party)
        values = {**values_of(one.party), "supplied": True, "meters": meters_value(one.codes, one.backups)}
        if isinstance(supply, DistributorAgreement):
            values |= {"distributor": supply.distributor_id, "buys_reactive": supply.buys_reactive}
        if supply:
            statements.append(Statement(topic_of(one.party), one.party.code, Span.of(supply.days), values))
    record(new_source(FactSource.Kind.EVENT, msg("Meters"), None), statements)


def refuse_taken(codes: Sequence[str], owner: Organisation, days: Days, party: Plant | Site | None = None) -> None:
    """Before anything is agreed, since the register would refuse it only afterwards.

    With no party it is for a zone's customer. One that joins directly takes its meter along, and so ends that supply.
    """
    ours = (kind_of(party), party.code) if party else None
    for code, uses in uses_by_meter(codes).items():
        for use in uses:
            is_brought_along = party and use.kind is PartyKind.ZONE and use.owner == owner.pk
            # No distributor confirms a zone's supply, so it cannot take over another company's meter.
            is_anothers = party is None and use.owner != owner.pk
            overlaps = use.party_name != ours and use.span.overlap(Span.of(days)) and not is_brought_along
            if overlaps or is_anothers:
                raise InputError(msg("Meter {code} is already registered for those days. Check the code.", code=code))


def ask_about_shared_meters() -> None:
    """An earlier release let two parties count one meter. Each of its readers has a task until that ends."""
    flagged = MeterUse.objects.filter(is_shared=True)
    asked = Task.objects.filter(topic__startswith=_SHARED).values_list("topic", flat=True)
    keys = {*flagged.values_list("meter", flat=True), *(int(topic.removeprefix(_SHARED)) for topic in asked)}
    for meter in Meter.objects.filter(pk__in=keys):
        uses = meter.uses.filter(main=None).select_related("custodian")
        pairs = [pair for pair in combinations(uses, 2) if pair[0].span.overlap(pair[1].span)]
        title = msg(
            "Meter {code} counts for two parties, and both are held. Replace it at one, or end one's supply.",
            code=meter.code,
        )
        readers = {use.custodian for pair in pairs for use in pair}
        assign(f"{_SHARED}{meter.pk}", [Duty(reader, title, reverse("latest-completeness")) for reader in readers])
