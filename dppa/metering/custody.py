"""Which of a meter's half-hours are an organisation's to read, and which to supply."""

from collections.abc import Callable, Iterable

from dppa.accounts.models import Organisation
from dppa.metering.register import Registered, uses_by_meter
from dppa.settlement.history import mask_of, own_time
from dppa.settlement.parties import PartyKind
from dppa.settlement.periods import Mask, Month


class Custody:
    """For meters that `visible_to` has found. No organisation means an administrator at the command line."""

    def __init__(self, organisation: Organisation | None, meters: Iterable[str]) -> None:
        self.organisation = organisation
        self.uses = uses_by_meter(meters)

    def supplies(self, use: Registered) -> bool:
        if self.organisation is None:
            return True
        if self.organisation.is_operator:
            return use.kind is PartyKind.PLANT
        return self.organisation.acts_for(use.custodian)

    def reads(self, use: Registered) -> bool:
        return self.supplies(use) or (self.organisation is not None and use.owner == self.organisation.pk)

    def supplied(self, meter: str, month: Month) -> Mask:
        return self._where(meter, month, self.supplies)

    def readable(self, meter: str, month: Month) -> Mask:
        return self._where(meter, month, self.reads)

    def _where(self, meter: str, month: Month, is_ours: Callable[[Registered], bool]) -> Mask:
        uses = self.uses[meter]
        if all(map(is_ours, uses)):
            return month.always
        return mask_of(own_time([(use.span, is_ours(use)) for use in uses]), month)
