"""Reading stored facts."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from contracts.history.layers import Layer, Stretch, Values, laid
from contracts.models import Fact, FactSource, Topic
from dppa.settlement.periods import Span
from dppa.versions.bulk import batches
from dppa.versions.models import span_of


@dataclass(frozen=True)
class Statement:
    """A fact that is about to be recorded."""

    topic: Topic
    code: str
    span: Span
    values: Values


def layers_of(topic: Topic, codes: Iterable[str]) -> dict[str, list[Layer]]:
    """By code, oldest first, without those that were annulled."""
    layers = defaultdict(list)
    for batch in batches(codes):
        facts = Fact.objects.standing().filter(topic=topic, code__in=batch).order_by("pk")
        for code, start, end, values, source, kind in facts.values_list(
            "code", "start", "end", "values", "source", "source__kind"
        ):
            is_portals = kind != FactSource.Kind.CASE
            layers[code].append(Layer(span_of(start, end), values, source, is_portals, kind == FactSource.Kind.EVENT))
    return layers


def timeline(topic: Topic, code: str) -> list[Stretch]:
    return laid(layers_of(topic, [code])[code])
