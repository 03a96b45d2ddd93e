"""What changed for a party between two states of a month. Only series that some version touched are read."""

from dataclasses import replace
from functools import cache, lru_cache, partial

from billing.inputs import inputs_at, terms_of_codes, touched, wire_terms_now
from billing.models import Part
from contracts.models import Plant, Site
from contracts.wires.limits import wires_named
from dppa.settlement.dependencies import Cause, Dependencies
from dppa.settlement.inputs import Terms
from dppa.settlement.narrowing import narrowed
from dppa.settlement.parties import Owner
from dppa.settlement.periods import Month
from dppa.settlement.results import Kind
from dppa.versions.ledger import latest_version

State = tuple[Terms, int]  # with its version


class History:
    """Ask about one part's parties one after another: it remembers its last comparison alone."""

    def __init__(self, month: Month, site: Site | None) -> None:
        self.month = month
        self.site = site
        self.version = latest_version()
        self._touched = cache(partial(touched, month))
        self._compared = lru_cache(maxsize=1)(self._compare)

    def since(self, part: int, kind: Kind, party: str) -> list[Cause]:
        return self.between(part, None, kind, party)

    def between(self, earlier: int, later: int | None, kind: Kind, party: str) -> list[Cause]:
        """None is now."""
        pair = self._compared(earlier, later)
        if not pair:
            return []
        before, after = pair
        return after.changes(before, kind, party)

    def _compare(self, earlier: int, later: int | None) -> tuple[Dependencies, Dependencies] | None:
        """None where nothing at all differs."""
        old_terms, old_version = self._pinned(earlier)
        if later:
            new_terms, new_version = self._pinned(later)
        else:
            new_terms = self._same_parties_now(old_terms)
            new_version = self.version
        changed = self._touched(old_version, new_version)
        if old_terms == new_terms and not changed.others and changed.meters.isdisjoint(old_terms.meters):
            return None
        before = inputs_at(self.month, old_terms, old_version, meters=changed.meters)
        after = inputs_at(self.month, new_terms, new_version, meters=changed.meters)
        return Dependencies(before), Dependencies(after)

    def _pinned(self, pk: int) -> State:
        part = Part.objects.select_related("run").defer("run__warnings").get(pk=pk)
        terms = _with_owners(part)
        if self.site:
            terms = narrowed(terms, sites=[self.site.code])
        return terms, part.run.version

    def _same_parties_now(self, terms: Terms) -> Terms:
        if terms.wires:
            return wire_terms_now(self.month, self.version, wires_named([wire.code for wire in terms.wires]))
        sites = [site.code for site in terms.sites]
        plants = [plant.code for plant in terms.plants]
        return terms_of_codes(self.month, self.version, sites=sites, plants=plants)


def _with_owners(part: Part) -> Terms:
    """A run from before parties had a history names none, but its drafts show whom it took for them."""
    terms = part.pinned_terms
    if all(party.owner.key for party in terms.parties):
        return terms
    plants = dict(Plant.objects.filter(code__in=[plant.code for plant in terms.plants]).values_list("code", "owner"))
    sites = dict(Site.objects.filter(code__in=[site.code for site in terms.sites]).values_list("code", "owner"))
    drafts = part.run.drafts.filter(part=part)
    plants |= dict(drafts.filter(kind=Kind.FORWARD).values_list("plant__code", "issuer"))
    plants |= dict(drafts.filter(kind=Kind.SPOT).values_list("party", "recipient"))
    sites |= dict(drafts.filter(kind=Kind.BILL).values_list("party", "recipient"))
    return replace(
        terms,
        plants=tuple(replace(plant, owner=Owner(str(plants[plant.code]))) for plant in terms.plants),
        sites=tuple(replace(site, owner=Owner(str(sites[site.code]))) for site in terms.sites),
    )
