"""Giving a party its meters."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, assert_never

from django.db.models import Q

from contracts.models import Plant, Site, ZoneSupply
from dppa.accounts.models import Organisation
from dppa.language.messages import InputError, msg
from dppa.metering.models import Meter
from dppa.settlement.periods import Days
from dppa.versions.bulk import batches, save_all


@dataclass(frozen=True)
class Metering:
    party: Plant | Site
    codes: Sequence[str]
    backups: Mapping[str, str]
    custodian: Organisation

    def meter(self, code: str, backup: Meter | None = None) -> Meter:
        match self.party:
            case Plant():
                output = True
            case Site():
                output = False
            case _:
                assert_never(self.party)
        return Meter(code=code, measures_output=output, owner=self.party.owner, custodian=self.custodian, backup=backup)


def set_meters(party: Plant | Site, codes: Sequence[str], backups: Mapping[str, str], custodian: Organisation) -> None:
    set_all_meters([Metering(party, codes, backups, custodian)])


def set_all_meters(wanted: Sequence[Metering]) -> None:
    """Where a meter passes from one party to another, the later one has it."""
    fields = ["measures_output", "owner", "custodian", "backup"]
    backups = {code: one.meter(code) for one in wanted for code in one.backups.values()}
    save_all(list(backups.values()), by="code", fields=fields)
    mains = {code: one.meter(code, backups.get(one.backups.get(code, ""))) for one in wanted for code in one.codes}
    save_all(list(mains.values()), by="code", fields=fields)
    for model, field in ((Plant, "plant_id"), (Site, "site_id")):
        link: Any = model.meters.through
        for batch in batches(one for one in wanted if isinstance(one.party, model)):
            link.objects.filter(**{f"{field}__in": [one.party.pk for one in batch]}).delete()
            link.objects.bulk_create(
                link(**{field: one.party.pk}, meter_id=mains[code].pk) for one in batch for code in one.codes
            )


def refuse_taken(codes: Sequence[str], owner: Organisation, days: Days, party: Plant | Site | None = None) -> None:
    """A meter's readings are its owner's, and count for one party at a time."""
    for meter in Meter.objects.filter(code__in=codes):
        using = Q(meters=meter) | Q(meters__backup=meter)
        periods = [
            *(plant.spot_contract.days for plant in Plant.objects.live().filter(using) if plant != party),
            *(site.agreement.days for site in Site.objects.live().filter(using) if site != party),
            *(Days() for _ in meter.wires.all()),  # Its seller reads it, and could not be billed on another's readings.
        ]
        if party is None:  # Only another zone supply competes with a zone supply; joining directly ends it.
            periods += [supply.days for supply in ZoneSupply.objects.agreed().filter(meter=meter)]
        if meter.owner != owner or any(days.overlap(period) for period in periods):
            raise InputError(msg("Meter {code} is already registered for those days. Check the code.", code=meter.code))
