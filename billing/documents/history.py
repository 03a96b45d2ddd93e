"""What changed for a party between two states of a month. Only series that some version touched are read."""

from functools import cache, lru_cache, partial

from billing.inputs import inputs_at, terms_of_codes, touched, wire_terms_now
from billing.models import Part
from contracts.models import Site
from contracts.wires.limits import wires_named
from dppa.settlement.dependencies import Cause, Dependencies
from dppa.settlement.inputs import Terms
from dppa.settlement.narrowing import narrowed
from dppa.settlement.periods import Month
from dppa.settlement.results import Kind
from dppa.versions.ledger import latest_version

State = tuple[Terms, int]  # with its version


class History:
    """Ask about one part's parties one after another: it remembers its last comparison alone."""

    def __init__(self, month: Month, site: Site | None) -> None:
        self.month, self.site, self.version = month, site, latest_version()
        self._touched = cache(partial(touched, month))
        self._compared = lru_cache(maxsize=1)(self._compare)

    def since(self, part: int, kind: Kind, party: str) -> list[Cause]:
        return self.between(part, None, kind, party)

    def between(self, earlier: int, later: int | None, kind: Kind, party: str) -> list[Cause]:
        """None is now."""
        pair = self._compared(earlier, later)
        return pair[1].changes(pair[0], kind, party) if pair else []

    def _compare(self, earlier: int, later: int | None) -> tuple[Dependencies, Dependencies] | None:
        """None where nothing at all differs."""
        then = self._pinned(earlier)
        now = self._pinned(later) if later else (self._same_parties_now(then[0]), self.version)
        changed = self._touched(then[1], now[1])
        if then[0] == now[0] and not changed.others and changed.meters.isdisjoint(then[0].meters):
            return None
        before, after = (Dependencies(inputs_at(self.month, *state, meters=changed.meters)) for state in (then, now))
        return before, after

    def _pinned(self, pk: int) -> State:
        part = Part.objects.select_related("run").defer("run__warnings").get(pk=pk)
        return narrowed(part.pinned_terms, sites=[self.site.code]) if self.site else part.pinned_terms, part.run.version

    def _same_parties_now(self, terms: Terms) -> Terms:
        if terms.wires:
            return wire_terms_now(self.month, self.version, wires_named([wire.code for wire in terms.wires]))
        sites, plants = ([party.code for party in parties] for parties in (terms.sites, terms.plants))
        return terms_of_codes(self.month, self.version, sites=sites, plants=plants)
