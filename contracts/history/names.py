"""An organisation's names over time. It has facts only once it has been renamed; their one field is "name"."""

from collections.abc import Collection, Iterable

from contracts.history.facts import Statement, layers_of
from contracts.history.layers import Stretch, laid, merged
from contracts.models import Fact, Topic
from dppa.accounts.models import Organisation
from dppa.settlement.periods import ALWAYS, Span


def first_name(organisation: Organisation) -> list[Statement]:
    """What a rename must be laid over, so that earlier months keep the earlier name."""
    if Fact.objects.filter(topic=Topic.NAME, code=str(organisation.pk)).exists():
        return []
    return [renaming(organisation, organisation.name, ALWAYS)]


def renaming(organisation: Organisation, name: str, span: Span) -> Statement:
    return Statement(Topic.NAME, str(organisation.pk), span, {"name": name})


def former_names(organisations: Iterable[int]) -> dict[int, list[Stretch]]:
    """Of those that have any. After them the organisation's own field counts, which its users may have corrected."""
    renamed = set(Fact.objects.filter(topic=Topic.NAME).values_list("code", flat=True))
    layers = layers_of(Topic.NAME, renamed.intersection(map(str, organisations)))
    return {int(code): merged(laid(own), lambda one: one.values)[:-1] for code, own in layers.items()}


def names_during(span: Span, name: str, former: Iterable[Stretch]) -> list[tuple[Span, str]]:
    named = []
    for stretch in former:
        both = stretch.span.overlap(span)
        if both:
            named.append((both, stretch.values["name"]))
    named += [(rest, name) for rest in span.without(part for part, _ in named)]
    return named


def rebuild_names(codes: Collection[str]) -> None:
    for code, layers in layers_of(Topic.NAME, codes).items():
        latest = laid(layers)[-1]
        Organisation.objects.filter(pk=int(code)).update(name=latest.values["name"])
