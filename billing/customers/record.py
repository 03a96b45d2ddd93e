"""One company's plants and sites as a reader may see them: their dated rows, their meters and what happened."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from datetime import date, datetime
from itertools import pairwise

from django.db.models import Q

from billing.changes.consents import events_open_to, may_annul
from billing.customers.finding import plant_rows_for, site_rows_for, uses_for
from billing.models import Proposal
from contracts.history.facts import layers_of
from contracts.history.labels import FIELD_LABELS
from contracts.history.layers import Layer, Stretch
from contracts.history.parties import FIELDS, supplied_stretches, topic_of
from contracts.models import Fact, FactSource, ForwardContract, Plant, PlantRow, Site, SiteRow, Topic
from contracts.party_kinds import Party, kind_of
from dppa.accounts.models import Organisation
from dppa.clock import aware
from dppa.language.messages import Message, msg, stored_text
from dppa.metering.models import MeterUse
from dppa.settlement.parties import PURPOSE_LABELS, TECHNOLOGY_LABELS, Purpose, Technology
from dppa.settlement.periods import BEGINNING, FOREVER, Span, joined


@dataclass(frozen=True)
class Happening:
    when: datetime
    what: Message
    source: FactSource
    may_annul: bool = False

    @property
    def day(self) -> date:
        return self.when.date()


@dataclass(frozen=True)
class Holding:
    """A plant or a site, for the time in which the company had it."""

    party: Party
    rows: Sequence[PlantRow | SiteRow]
    meters: Sequence[MeterUse]
    contracts: Sequence[ForwardContract]
    timeline: Sequence[Happening]  # newest first
    events: Sequence[Proposal.Kind]  # that the reader may propose

    @property
    def kind(self) -> str:
        return kind_of(self.party).value

    @property
    def name(self) -> str:
        return self.rows[-1].name

    @property
    def described_rows(self) -> list[tuple[PlantRow | SiteRow, Message]]:
        """Rows that differ only in their meters are shown as one."""
        shown: list[PlantRow | SiteRow] = []
        for row in self.rows:
            if shown and shown[-1].span.end == row.span.start and _looks(shown[-1]) == _looks(row):
                shown[-1].end = row.end
                shown[-1].ends_at = row.ends_at
            else:
                shown.append(copy(row))
        return [(row, _supply(row)) for row in shown]


def parties_of(company: Organisation, reader: Organisation) -> list[Party]:
    sites = Site.objects.filter(pk__in=site_rows_for(reader).filter(owner=company).values("site"))
    plants = Plant.objects.filter(pk__in=plant_rows_for(reader).filter(owner=company).values("plant"))
    return [*sites.order_by("name"), *plants.order_by("name")]


def holding(party: Party, company: Organisation, reader: Organisation) -> Holding:
    own: list[PlantRow | SiteRow]
    if isinstance(party, Site):
        own = [*site_rows_for(reader).filter(site=party, owner=company).select_related("distributor", "source")]
    else:
        own = [*plant_rows_for(reader).filter(plant=party, owner=company).select_related("source")]
    rows = sorted(own, key=lambda row: row.span.start)
    uses = uses_for(reader).filter(kind=kind_of(party), party=party.code, owner=company).select_related("meter", "main")
    contracts = party.forwards.filter(terms__isnull=False).distinct().select_related("plant", "site")
    if not reader.is_operator:
        contracts = contracts.filter(pk__in=ForwardContract.objects.visible_to(reader))
    return Holding(
        party=party,
        rows=rows,
        meters=sorted(uses, key=lambda use: (use.span.start, bool(use.main_id))),
        contracts=list(contracts.order_by("code")),
        timeline=_timeline(party, joined(row.span for row in rows), reader),
        events=events_open_to(reader, party) if party.owner == company else [],
    )


def _looks(row: PlantRow | SiteRow) -> list[object]:
    return [row.serializable_value(name) for name in FIELDS[Topic.PLANT if isinstance(row, PlantRow) else Topic.SITE]]


def _supply(row: PlantRow | SiteRow) -> Message:
    if isinstance(row, PlantRow):
        return msg("{what}, {mw} MW", what=TECHNOLOGY_LABELS[Technology(row.technology)], mw=row.capacity_mw)
    return msg("{what}, {kv} kV", what=PURPOSE_LABELS[Purpose(row.purpose)], kv=row.voltage_kv)


def _timeline(party: Party, own: Sequence[Span], reader: Organisation) -> list[Happening]:
    """Within the reader's own time, with the step that began it and the one that ended it."""
    happenings = [*_from_cases(party), *_from_portal(party, reader)]
    within = [one for one in happenings if any(span.start <= one.when <= span.end for span in own)]
    return sorted(within, key=lambda one: (one.when, one.source.pk), reverse=True)


def _from_cases(party: Party) -> Iterator[Happening]:
    """A case has no title for each change, so the fields that differ are named."""
    stretches = supplied_stretches(layers_of(topic_of(party), [party.code])[party.code])
    if not stretches:
        return
    found: list[tuple[datetime, Message, Layer | None]] = []
    first, last = stretches[0], stretches[-1]
    if first.span.start != BEGINNING:
        found.append((first.span.start, msg("Supply begins"), first.layers.get("supplied")))
    for before, after in pairwise(stretches):
        if before.span.end != after.span.start:
            found.append((before.span.end, msg("Supply stops"), before.layers.get("supplied")))
            found.append((after.span.start, msg("Supply begins"), after.layers.get("supplied")))
        fields = _loaded_changes(before, after)
        if fields:
            labels = [FIELD_LABELS[field] for field in fields]
            # Where a correction for some days ends, the change is still the correction's doing.
            layers = [stretch.layers[fields[0]] for stretch in (before, after) if fields[0] in stretch.layers]
            newest = max((layer for layer in layers if not layer.is_portals), key=lambda layer: layer.source)
            found.append((after.span.start, msg("Changed: {fields}", fields=labels), newest))
    if last.span.end != FOREVER and not party.decisions.filter(effective=aware(last.span.end)).exists():
        found.append((last.span.end, msg("Supply stops"), last.layers.get("supplied")))

    sources = FactSource.objects.in_bulk([layer.source for _, _, layer in found if layer])
    for when, what, layer in found:
        if layer and not layer.is_portals:
            yield Happening(when, what, sources[layer.source])


def _loaded_changes(before: Stretch, after: Stretch) -> list[str]:
    loaded = [field for field, layer in after.layers.items() if not layer.is_portals]
    if before.replacements != after.replacements:  # The replacement has its own entry.
        loaded = [field for field in loaded if field != "meters"]
    return [field for field in loaded if before.values.get(field) != after.values[field]]


def _from_portal(party: Party, reader: Organisation) -> Iterator[Happening]:
    """Annulled ones too. A forward contract's own amendments are on its page."""
    suspension = Topic.PLANT_SUSPENSION if isinstance(party, Plant) else Topic.SITE_SUSPENSION
    of_party = Q(topic__in=(topic_of(party), suspension), code=party.code)
    renamings = Proposal.objects.filter(kind=Proposal.Kind.NAME, **{kind_of(party).value: party}).values("source")
    about = of_party | Q(source__in=renamings)
    if reader.is_operator:
        about |= Q(topic=Topic.CONTRACT, code__in=party.forwards.values("code"), source__share_change__isnull=False)
    facts = Fact.objects.filter(about)
    starts: dict[FactSource, datetime] = {}
    for fact in facts.exclude(start=None).select_related("source__author", "source__annulment").order_by("-start"):
        is_loaded = fact.source.kind == FactSource.Kind.CASE
        if not is_loaded:
            starts[fact.source] = fact.span.start
        elif fact.topic == suspension and fact.values["suspended"]:
            yield Happening(fact.span.start, msg("Suspended: {days}", days=fact.span.describe()), fact.source)
    for source, when in starts.items():
        is_open = not hasattr(source, "annulment") and may_annul(reader, source)
        yield Happening(when, stored_text(source.title), source, may_annul=is_open)
