"""Giving a party its meters."""

from collections.abc import Mapping, Sequence

from django.db.models import Q

from contracts.models import Plant, Site, ZoneSupply
from dppa.accounts.models import Organisation
from dppa.language.messages import InputError, msg
from dppa.metering.models import Meter
from dppa.settlement.periods import Days


def set_meters(party: Plant | Site, codes: Sequence[str], backups: Mapping[str, str], custodian: Organisation) -> None:
    def saved(code: str, backup: Meter | None = None) -> Meter:
        fields = {"measures_output": isinstance(party, Plant), "owner": party.owner, "custodian": custodian}
        return Meter.objects.update_or_create(code=code, defaults={**fields, "backup": backup})[0]

    party.meters.set([saved(code, saved(backups[code]) if code in backups else None) for code in codes])


def refuse_taken(codes: Sequence[str], owner: Organisation, days: Days, party: Plant | Site | None = None) -> None:
    """A meter's readings are its owner's, and count for one party at a time."""
    for meter in Meter.objects.filter(code__in=codes):
        using = Q(meters=meter) | Q(meters__backup=meter)
        periods = [
            *(plant.spot_contract.days for plant in Plant.objects.live().filter(using) if plant != party),
            *(site.agreement.days for site in Site.objects.live().filter(using) if site != party),
        ]
        if party is None:  # Only another zone supply competes with a zone supply; joining directly ends it.
            periods += [supply.days for supply in ZoneSupply.objects.agreed().filter(meter=meter)]
        if meter.owner != owner or any(days.overlap(period) for period in periods):
            raise InputError(msg("Meter {code} is already registered for those days. Check the code.", code=meter.code))
