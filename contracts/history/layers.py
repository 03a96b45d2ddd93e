"""Laying facts over each other, field by field: cases in their order, then the portal's steps in theirs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from itertools import pairwise
from typing import Any

from dppa.settlement.periods import Span

Values = dict[str, Any]


@dataclass(frozen=True)
class Layer:
    span: Span
    values: Values
    source: int = 0
    is_portals: bool = False


@dataclass(frozen=True)
class Stretch:
    """A time in which nothing changes. `layers` says which one each value comes from."""

    span: Span
    values: Values
    layers: Mapping[str, Layer]

    def is_portals(self, field: str) -> bool:
        return field in self.layers and self.layers[field].is_portals

    @property
    def newest_source(self) -> int:
        return max(layer.source for layer in self.layers.values())


def plain(value: object) -> Any:
    """As a fact stores it, so that equal values have equal text."""
    if isinstance(value, Decimal):
        return f"{value.normalize():f}"
    if isinstance(value, StrEnum):
        return value.value
    if isinstance(value, date):
        return value.isoformat()
    return value


def laid(layers: Sequence[Layer]) -> list[Stretch]:
    """`layers` come oldest first. Time of which none speaks is left out."""
    if len(layers) == 1:
        [layer] = layers
        return [Stretch(layer.span, layer.values, dict.fromkeys(layer.values, layer))]

    in_order = sorted(layers, key=lambda layer: layer.is_portals)
    edges = sorted({edge for layer in layers for edge in (layer.span.start, layer.span.end)})
    stretches = []
    for start, end in pairwise(edges):
        winners = {field: layer for layer in in_order if start in layer.span for field in layer.values}
        if winners:
            values = {field: layer.values[field] for field, layer in winners.items()}
            stretches.append(Stretch(Span(start, end), values, winners))
    return stretches


def merged(stretches: Iterable[Stretch], key: Callable[[Stretch], object]) -> list[Stretch]:
    """Neighbours with the same key become one, which keeps the first one's values."""
    whole: list[Stretch] = []
    for stretch in stretches:
        last = whole[-1] if whole else None
        if last and last.span.end == stretch.span.start and key(last) == key(stretch):
            whole[-1] = Stretch(Span(last.span.start, stretch.span.end), last.values, last.layers)
        else:
            whole.append(stretch)
    return whole


def differing(stretches: Sequence[Stretch], span: Span, values: Values) -> list[tuple[Span, str, Layer | None]]:
    """Where, and in which field, these values are not what the stretches hold. No value counts as an empty one."""
    found: list[tuple[Span, str, Layer | None]] = []
    for stretch in stretches:
        both = stretch.span.overlap(span)
        for field, value in values.items() if both else ():
            if both and not _is_same(stretch.values.get(field), value):
                found.append((both, field, stretch.layers.get(field)))
    for unspoken in span.without(stretch.span for stretch in stretches):
        found += [(unspoken, field, None) for field, value in values.items() if not _is_same(None, value)]
    return found


def _is_same(stored: object, value: object) -> bool:
    return stored == value or (stored is None and value is False)
