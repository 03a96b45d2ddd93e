"""From facts to suspensions. Their field is "suspended", and a case may add "terminated"."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from contracts.history.facts import Statement, layers_of
from contracts.history.layers import Layer, Stretch, laid, merged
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


def is_resumption(layer: Layer) -> bool:
    return layer.is_portals and not layer.values["suspended"]


def resumed(layers: Sequence[Layer]) -> list[Layer]:
    """A resumption ends each suspension that was running then, and says nothing of one that begins later."""
    ended = []
    for layer in layers:
        if is_resumption(layer):
            continue
        end = layer.span.end
        for resumption in filter(is_resumption, layers):
            is_older = not layer.is_portals or layer.source < resumption.source
            if layer.values["suspended"] and is_older and resumption.span.start in layer.span:
                end = min(end, resumption.span.start)
        if layer.span.start < end:
            ended.append(replace(layer, span=Span(layer.span.start, end)))
    return ended


def rebuild_suspensions(topic: Topic, codes: Collection[str]) -> None:
    layers = layers_of(topic, codes)
    for code in sorted(codes):
        plant = Plant.objects.filter(code=code).first() if topic is Topic.PLANT_SUSPENSION else None
        site = Site.objects.filter(code=code).first() if topic is Topic.SITE_SUSPENSION else None
        if not (plant or site or topic is Topic.MARKET_SUSPENSION):  # The party's rows were all out of a case's reach.
            continue
        Suspension.objects.filter(plant=plant, site=site).delete()
        suspended = [stretch for stretch in laid(resumed(layers[code])) if stretch.values["suspended"]]
        for stretch in merged(suspended, lambda one: (one.newest_source, _is_terminated(one))):
            decision = FactSource.objects.get(pk=stretch.newest_source).decision
            Suspension.objects.create(
                plant=plant,
                site=site,
                decision=decision,
                terminated=_is_terminated(stretch),
                **moments_of(stretch.span),
            )


def _is_terminated(stretch: Stretch) -> bool:
    """Only on the word of the fact that suspends it, since a termination beneath that may have been taken back."""
    return bool(stretch.layers["suspended"].values.get("terminated"))
