"""Laying facts over each other, field by field: cases in their order, then the portal's steps in theirs.

Events come last, in order of their dates, so that each lasts until the next of its kind whenever that was recorded.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum
from itertools import pairwise
from typing import Any

from contracts.history.replacements import REPLACEMENT, Replacement, with_replacements
from dppa.settlement.periods import BEGINNING, Span

Values = dict[str, Any]


@dataclass(frozen=True)
class Layer:
    span: Span
    values: Values
    source: int = 0
    is_portals: bool = False
    is_event: bool = False


@dataclass(frozen=True)
class Stretch:
    """A time in which nothing changes. `layers` says which one each value comes from."""

    span: Span
    values: Values
    layers: Mapping[str, Layer]
    replacements: Sequence[Replacement] = ()  # of meters, in order. `values` already shows them.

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

    in_order = sorted(layers, key=_precedence)
    edges = sorted({edge for layer in layers for edge in (layer.span.start, layer.span.end)})
    stretches = []
    for start, end in pairwise(edges):
        in_force = [layer for layer in in_order if start in layer.span]
        winners = {field: layer for layer in in_force for field in layer.values}
        if winners:
            values = {field: layer.values[field] for field, layer in winners.items()}
            replacements = [Replacement(**one.values[REPLACEMENT]) for one in in_force if REPLACEMENT in one.values]
            stretches.append(Stretch(Span(start, end), with_replacements(values, replacements), winners, replacements))
    return stretches


def _precedence(layer: Layer) -> tuple[bool, bool, datetime]:
    return layer.is_portals, layer.is_event, layer.span.start if layer.is_event else BEGINNING


def merged(stretches: Iterable[Stretch], key: Callable[[Stretch], object]) -> list[Stretch]:
    """Neighbours with the same key become one, which keeps the first one's values."""
    whole: list[Stretch] = []
    for stretch in stretches:
        last = whole[-1] if whole else None
        if last and last.span.end == stretch.span.start and key(last) == key(stretch):
            whole[-1] = Stretch(Span(last.span.start, stretch.span.end), last.values, last.layers, last.replacements)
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
                found.append((both, field, _layer_against(stretch, field, value)))
    for unspoken in span.without(stretch.span for stretch in stretches):
        found += [(unspoken, field, None) for field, value in values.items() if not _is_same(None, value)]
    return found


def _layer_against(stretch: Stretch, field: str, value: object) -> Layer | None:
    """A list of meters that differs only by what the portal has replaced runs against that replacement."""
    if field == "meters" and stretch.replacements:
        replaced = with_replacements({"meters": value}, stretch.replacements)
        if replaced["meters"] == stretch.values.get("meters"):
            return stretch.layers[REPLACEMENT]
    return stretch.layers.get(field)


def _is_same(stored: object, value: object) -> bool:
    return stored == value or (stored is None and value is False)
