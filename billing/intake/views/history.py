"""Where the values on a page come from."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from billing.intake.views.viewpoint import Viewpoint
from dppa.accounts.models import Organisation
from dppa.settlement.periods import Days, Mask
from dppa.versions.models import Version, VersionedQuerySet
from dppa.versions.overlay import origins


@dataclass(frozen=True)
class Delivery:
    version: Version
    days: Days
    supplied: int
    standing: int  # how many of its values still count
    withdrawn: bool
    own: bool  # The import's own page may name other parties, so only its organisation opens it.


@dataclass(frozen=True)
class History:
    deliveries: Sequence[Delivery]
    origins: Sequence[Delivery | None]  # for each half-hour


def history(
    blocks: "VersionedQuerySet[Any]", view: Viewpoint, organisation: Organisation, within: Mask | None = None
) -> History:
    """`blocks` are those of one series and month, of which the reader may see the half-hours `within`."""
    seen = view.month.always if within is None else within
    numbers = (origins(blocks.as_of(view.version), view.month) * seen).tolist()
    standing = Counter(numbers)
    every = blocks.filter(version__lte=view.version).select_related("version__author", "version__withdrawal")
    own = set(
        Version.objects.visible_to(organisation).filter(pk__in=blocks.values("version")).values_list("pk", flat=True)
    )
    deliveries = {}
    for block in every.order_by("-version"):
        version = block.version
        stated = block.series.stated & seen
        if not stated.any():
            continue
        withdrawn = hasattr(version, "withdrawal") and version.withdrawal.number <= view.version
        deliveries[version.number] = Delivery(
            version,
            view.month.days_of(stated),
            int(stated.sum()),
            standing[version.number],
            withdrawn,
            version.number in own,
        )
    return History(list(deliveries.values()), [deliveries.get(number) for number in numbers])
