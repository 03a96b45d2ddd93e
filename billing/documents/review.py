"""What issuing a month would do now: new documents, adjustments, and what stands in the way."""

import hashlib
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache

from billing.documents.amounts import Amounts, still_to_issue
from billing.models import Document, Draft, Run
from billing.runs import current_inputs, pinned_inputs
from dppa.accounts.models import Organisation
from dppa.settlement.dependencies import Cause, Dependencies
from dppa.settlement.periods import Month
from dppa.settlement.results import Kind

UNUSUAL_PERCENT = 30


@dataclass(kw_only=True)
class Item:
    """One party's place in the month. `draft` is None where an issued party no longer takes part."""

    kind: Kind
    party: str
    run: Run
    draft: Draft | None
    issued: list[Document]
    stale: list[Cause]
    causes: list[Cause] = field(default_factory=list)
    last_month: int | None = None

    @property
    def is_held(self) -> bool:
        return bool(self.draft and self.draft.is_held)

    @property
    def amounts(self) -> Amounts:
        return still_to_issue(self.draft.result if self.draft else None, (d.amounts for d in self.issued))

    @property
    def total(self) -> int:
        return sum(self.amounts.values())

    @property
    def is_due(self) -> bool:
        """An original is issued even for nothing; an adjustment only where an amount has changed."""
        return not self.is_held and (not self.issued or bool(self.amounts))

    @property
    def is_unusual(self) -> bool:
        if self.last_month is None or not self.draft or self.draft.total is None:
            return False
        return abs(self.draft.total - self.last_month) * 100 > abs(self.last_month) * UNUSUAL_PERCENT


@dataclass(frozen=True)
class Review:
    month: Month
    items: list[Item]

    @property
    def due(self) -> list[Item]:
        return [item for item in self.items if item.is_due]

    @property
    def held(self) -> list[Item]:
        return [item for item in self.items if item.is_held]

    @property
    def stale(self) -> list[Item]:
        return [item for item in self.items if item.stale]

    @property
    def blocked(self) -> list[Item]:
        return [item for item in self.due if item.stale]

    @property
    def total(self) -> int:
        return sum(item.total for item in self.due)

    @property
    def fingerprint(self) -> str:
        due = [(item.party, item.run.pk, len(item.issued), item.amounts) for item in self.due]
        return hashlib.sha256(repr(due).encode()).hexdigest()


def review(month: Month, issuer: Organisation | None) -> Review:
    """For what this organisation issues, or with none, for everyone."""
    every = Draft.objects.filter(month=month.first_day, is_current=True)
    documents = Document.objects.filter(month=month.first_day).order_by("revision")
    drafts = {(d.kind, d.party): d for d in every.select_related("site", "plant", "issuer", "recipient")}
    issued = defaultdict(list)
    for document in documents.select_related("issuer", "recipient"):
        issued[document.kind, document.party].append(document)
    earlier = Draft.objects.filter(month=month.plus(-1).first_day, is_current=True)
    last_month = {(kind, party): total for kind, party, total in earlier.values_list("kind", "party", "total")}
    runs = Run.objects.filter(month=month.first_day).exclude(finished_at=None).defer("terms").in_bulk()

    @cache
    def state(run: int | None) -> Dependencies:
        return Dependencies(pinned_inputs(runs[run]) if run else current_inputs(month))

    items = []
    for key in sorted(drafts.keys() | issued.keys()):
        kind, party, draft, chain = Kind(key[0]), key[1], drafts.get(key), issued[key]
        # An adjustment is between the original's parties, even where the site has changed hands since.
        responsible = chain[0].issuer if chain else drafts[key].issuer
        if issuer and issuer.pk not in (responsible.pk, responsible.parent_id):
            continue
        run = runs[draft.run_id] if draft else _run_that_dropped(chain[0], runs)
        item = Item(
            kind=kind,
            party=party,
            run=run,
            draft=draft,
            issued=chain,
            stale=state(None).changes(state(run.pk), kind, party),
            last_month=last_month.get(key),
        )
        if chain and item.is_due:
            before = runs[chain[-1].run_id]
            item.causes = state(run.pk).changes(state(before.pk), kind, party)
            item.causes += [Cause.RULES] if (run.rules, run.rounding) != (before.rules, before.rounding) else []
        items.append(item)
    return Review(month, items)


def _run_that_dropped(original: Document, runs: dict[int, Run]) -> Run:
    """The latest run that covered the party, and found nothing to settle for it."""
    source = original.run.drafts.select_related("site").get(kind=original.kind, party=original.party)
    agreement = getattr(source.site, "agreement", None)
    runner = agreement.distributor if agreement else original.issuer
    covering = [pk for pk, run in runs.items() if run.organisation_id in (None, runner.pk, runner.parent_id)]
    return runs[max(covering, default=original.run_id)]
