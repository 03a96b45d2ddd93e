"""A finished run as a Settlement whose figures are read as they are wanted, so that no run is too large to print."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import msgspec

from billing.kinds import facts_of
from billing.models import Run
from contracts.models import Plant, Site
from dppa.settlement.findings import Finding
from dppa.settlement.results import Hold, Kind, Settlement
from dppa.versions.bulk import batches


@dataclass(frozen=True)
class _Figures:
    run: Run
    kind: Kind

    def __iter__(self) -> Iterator[Any]:
        settled = self.run.drafts.filter(kind=self.kind).exclude(total=None)
        for batch in batches(pk for _, pk in sorted(settled.values_list("party", "pk"))):
            figures = dict(self.run.drafts.model.objects.filter(pk__in=batch).values_list("pk", "figures"))
            yield from (msgspec.convert(figures[pk], facts_of(self.kind).figures) for pk in batch)


def stored_settlement(run: Run) -> Settlement:
    held = sorted(run.drafts.filter(total=None), key=lambda draft: (draft.party, draft.kind, draft.pk))
    figures: dict[Kind, Any] = {kind: _Figures(run, kind) for kind in Kind}
    settlement = Settlement(
        month=run.billing_month,
        rules=run.rules,
        rounding=run.rounding,
        bills=figures.pop(Kind.BILL),
        plants=figures.pop(Kind.SPOT),
        forwards=figures.pop(Kind.FORWARD),
        zones=figures.pop(Kind.ZONE),
        wires=(*figures.pop(Kind.WIRE), *figures.pop(Kind.SURPLUS)),
        holds=tuple(Hold(Kind(draft.kind), draft.party, tuple(draft.reasons), draft.days) for draft in held),
        warnings=msgspec.convert(run.warnings, tuple[Finding, ...]),
    )
    assert not figures, f"A settlement has no place for {list(figures)}."
    return settlement


def party_names(run: Run) -> dict[str, str]:
    plants = Plant.objects.filter(pk__in=run.drafts.values("plant")).values_list("code", "name")
    return dict(plants) | dict(Site.objects.filter(pk__in=run.drafts.values("site")).values_list("code", "name"))
