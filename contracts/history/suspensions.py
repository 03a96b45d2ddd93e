"""From facts to suspensions. Their one field is "suspended"."""

from collections.abc import Collection

from contracts.history.facts import Statement, layers_of
from contracts.history.layers import laid, merged
from contracts.models import FactSource, Plant, Site, Suspension, Topic
from dppa.settlement.parties import MARKET
from dppa.settlement.periods import Span
from dppa.versions.models import moments_of

SUSPENSION_TOPICS = (Topic.PLANT_SUSPENSION, Topic.SITE_SUSPENSION, Topic.MARKET_SUSPENSION)


def suspension(party: Plant | Site | None, span: Span, *, suspended: bool) -> Statement:
    """No party means the whole market."""
    values = {"suspended": suspended}
    if party is None:
        return Statement(Topic.MARKET_SUSPENSION, MARKET, span, values)
    topic = Topic.PLANT_SUSPENSION if isinstance(party, Plant) else Topic.SITE_SUSPENSION
    return Statement(topic, party.code, span, values)


def rebuild_suspensions(topic: Topic, codes: Collection[str]) -> None:
    layers = layers_of(topic, codes)
    for code in sorted(codes):
        plant = Plant.objects.filter(code=code).first() if topic is Topic.PLANT_SUSPENSION else None
        site = Site.objects.filter(code=code).first() if topic is Topic.SITE_SUSPENSION else None
        if not (plant or site or topic is Topic.MARKET_SUSPENSION):  # The party's rows were all out of a case's reach.
            continue
        Suspension.objects.filter(plant=plant, site=site).delete()
        suspended = [stretch for stretch in laid(layers[code]) if stretch.values["suspended"]]
        for stretch in merged(suspended, lambda one: one.newest_source):
            decision = FactSource.objects.get(pk=stretch.newest_source).decision
            Suspension.objects.create(plant=plant, site=site, decision=decision, **moments_of(stretch.span))
