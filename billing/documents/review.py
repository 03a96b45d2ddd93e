"""What issuing a month would do now: new documents, adjustments, and what stands in the way."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from operator import attrgetter

from django.db.models import Q, QuerySet

from billing.documents.amounts import Amounts, still_to_issue
from billing.documents.causes import Causes, causes_among
from billing.documents.history import History
from billing.kinds import facts_of
from billing.models import CHAIN, Document, Draft, Part, Run
from billing.statements import rows_apart
from contracts.models import Site, TermsChange
from contracts.models.trading import overlapping
from dppa.accounts.models import Organisation
from dppa.settlement.dependencies import Cause
from dppa.settlement.periods import Month
from dppa.settlement.results import Kind
from dppa.versions.bulk import batches

UNUSUAL_PERCENT = 30
_WITH_ROWS_APART = (Kind.SPOT, Kind.ZONE)
_CHAIN = CHAIN[1:]  # within one month
_chain_of = attrgetter(*_CHAIN)


@dataclass(kw_only=True, eq=False)
class Item:
    """One party's place in the month, between one issuer and one recipient.

    `draft` is None where what was issued no longer applies between them.
    """

    kind: Kind
    party: str
    run: Run
    draft: Draft | None
    issued: list[Document]
    stale: list[Cause]
    causes: list[Cause] = field(default_factory=list)
    decisions: Causes = field(default_factory=list)  # the steps in the portal behind an adjustment
    last_month: int | None = None
    waits_for: Organisation | None = None  # another organisation, which must run it again

    @property
    def is_held(self) -> bool:
        return bool(self.draft and (self.draft.is_held or self.draft.is_trial))

    @cached_property
    def amounts(self) -> Amounts:
        figures = self.draft.result if self.draft else None
        return still_to_issue(figures, [document.amounts for document in self.issued])

    @property
    def total(self) -> int:
        return sum(self.amounts.values())

    @property
    def is_due(self) -> bool:
        """An original is issued even for nothing; an adjustment only where a figure has changed."""
        if self.is_held or self.waits_for:
            return False
        return not self.issued or bool(self.amounts) or self._changes_rows_apart

    @cached_property
    def _changes_rows_apart(self) -> bool:
        last = self.issued[-1]
        if self.kind not in _WITH_ROWS_APART or last.run_id == self.run.pk or last.cancels_id:
            return False
        return rows_apart(last.result) != rows_apart(self.draft.result if self.draft else None)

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
    def awaited(self) -> list[Organisation]:
        return list(dict.fromkeys(item.waits_for for item in self.items if item.waits_for))

    @property
    def total(self) -> int:
        return sum(item.total for item in self.due)

    @property
    def fingerprint(self) -> str:
        due = [(item.party, item.run.pk, len(item.issued), item.amounts) for item in self.due]
        return hashlib.sha256(repr(due).encode()).hexdigest()


def review(month: Month, issuer: Organisation | None, site: Site | None = None) -> Review:
    """For what this organisation issues, or with none, for everyone. `site` narrows it to one site's."""
    rows = _Rows.of(month)
    if site:
        rows = rows.of_site(site, month)
    if issuer:
        rows = rows.issued_by(issuer)
    runs = Run.objects.filter(month=month.first_day).exclude(finished_at=None).defer("warnings").in_bulk()
    items = _items(rows, runs)
    _find_causes(month, items, runs, site)
    if issuer:
        _set_aside_others_runs(items, month)
    return Review(month, items)


@dataclass(frozen=True)
class _Rows:
    drafts: QuerySet[Draft]
    documents: QuerySet[Document]
    last_months: QuerySet[Draft]

    @classmethod
    def of(cls, month: Month) -> "_Rows":
        current = Draft.objects.filter(is_current=True)
        return cls(
            drafts=current.filter(month=month.first_day),
            documents=Document.objects.filter(month=month.first_day),
            last_months=current.filter(month=month.plus(-1).first_day),
        )

    def of_site(self, site: Site, month: Month) -> "_Rows":
        """A document does not name its site, so any run's drafts lead to it."""
        drafted = Draft.objects.filter(site=site, month=month.first_day)
        of_the_site = Q(pk=None)
        for kind, party in set(drafted.values_list("kind", "party")):
            of_the_site |= Q(kind=kind, party=party)
        return _Rows(
            drafts=self.drafts.filter(site=site),
            documents=self.documents.filter(of_the_site),
            last_months=self.last_months.filter(site=site),
        )

    def issued_by(self, issuer: Organisation) -> "_Rows":
        ours = issuer.holds("issuer")
        return _Rows(self.drafts.filter(ours), self.documents.filter(ours), self.last_months.filter(ours))


def _items(rows: _Rows, runs: dict[int, Run]) -> list[Item]:
    drafts = {_chain_of(draft): draft for draft in rows.drafts.select_related("site", "plant", "wire")}
    issued = defaultdict(list)
    documents = rows.documents.order_by("revision")
    with_figures = documents.filter(kind__in=_WITH_ROWS_APART).defer("parties")
    for document in (*with_figures, *documents.exclude(kind__in=_WITH_ROWS_APART).defer("figures", "parties")):
        issued[_chain_of(document)].append(document)
    originals = [chain[0] for chain in issued.values()]
    _share_organisations([*drafts.values(), *originals])
    last_month = {tuple(key): total for *key, total in rows.last_months.values_list(*_CHAIN, "total")}

    items = []
    for key in drafts.keys() | issued.keys():
        kind, party, *_ = key
        draft = drafts.get(key)
        chain = issued.get(key, [])
        run = runs[draft.run_id] if draft else _run_that_dropped(chain[0], runs)
        item = Item(kind=Kind(kind), party=party, run=run, draft=draft, issued=chain, stale=[])
        item.last_month = last_month.get(key)
        items.append(item)
    return sorted(items, key=_order_of_issue)


def _order_of_issue(item: Item) -> tuple[str, str, date, int]:
    """Of one party, what is taken back comes first, and the rest in order of time."""
    if item.draft:
        return item.kind, item.party, item.draft.start or date.max, item.draft.pk
    return item.kind, item.party, date.min, item.issued[0].pk


def _set_aside_others_runs(items: Sequence[Item], month: Month) -> None:
    """Another's run makes these, so one that is behind must not keep the issuer from the rest."""
    behind = []
    for item in items:
        if item.stale and item.draft and not facts_of(item.kind).issuer_runs_it:
            behind.append((item, item.draft))
    for batch in batches(behind):
        bills = Draft.objects.filter(
            month=month.first_day, kind=Kind.BILL, is_current=True, site__in=[draft.site_id for _, draft in batch]
        )
        runners = {bill.site_id: bill.issuer for bill in bills.select_related("issuer").order_by("pk")}
        for item, draft in batch:
            item.waits_for = runners.get(draft.site_id)
            if draft.wire and draft.wire.seller_id != draft.issuer_id:
                item.waits_for = draft.wire.seller


def _share_organisations(rows: Sequence[Draft | Document]) -> None:
    """One object for each, where a join would make two for every row."""
    known = Organisation.objects.in_bulk({pk for row in rows for pk in (row.issuer_id, row.recipient_id)})
    for row in rows:
        row.issuer = known[row.issuer_id]
        row.recipient = known[row.recipient_id]


def _find_causes(month: Month, items: Sequence[Item], runs: dict[int, Run], site: Site | None) -> None:
    history = History(month, site)
    adjusted = [item for item in items if item.issued and item.is_due]
    # Those of one part come together, so that each is compared once.
    sources = {item: _source(item) for item in items}
    for item in sorted(items, key=lambda item: sources[item] or 0):
        source = sources[item]
        item.stale = history.since(source, item.kind, item.party) if source else []

    before = _parts_behind(adjusted)
    changes = list(TermsChange.objects.filter(overlapping(month.days)).order_by("pk")) if adjusted else []
    for item in sorted(adjusted, key=lambda item: (sources[item] or 0, before[item] or 0)):
        earlier = runs[item.issued[-1].run_id]
        part = before[item]
        source = sources[item]
        item.causes = history.between(part, source, item.kind, item.party) if part and source else [Cause.TERMS]
        if (item.run.rules, item.run.rounding) != (earlier.rules, earlier.rounding):
            item.causes.append(Cause.RULES)
        since = [change for change in changes if earlier.started_at < change.at <= item.run.started_at]
        if since and Cause.TERMS in item.causes:
            item.decisions = causes_among(since, item.draft or original_draft(item.issued[0]))


def _parts_behind(items: Sequence[Item]) -> dict[Item, int | None]:
    """Of each one's last document. None where that cancelled a month in which the party no longer took part."""
    parts: dict[Item, int | None] = {}
    for batch in batches(items):
        rows = Draft.objects.filter(run__in={item.issued[-1].run_id for item in batch})
        sites = [item.draft.site_id if item.draft else None for item in batch]
        if all(sites):  # A site has an index, and a code has none.
            rows = rows.filter(site__in=sites)
        else:
            rows = rows.filter(party__in=[item.party for item in batch])
        found = {tuple(key): part for *key, part in rows.values_list("run", "kind", "party", "part")}
        parts |= {item: found.get((item.issued[-1].run_id, item.kind, item.party)) for item in batch}
    return parts


def _source(item: Item) -> int | None:
    """The part that settled it, or that had its site or plant and found nothing to settle.

    None where that party has no days left at all, as when its start was annulled.
    """
    if item.draft:
        return item.draft.part_id
    original = original_draft(item.issued[0])
    for part in item.run.parts.order_by("pk").iterator(1):
        if _has_subject(part, original):
            return part.pk
    if any(party and not party.rows.exists() for party in (original.site, original.plant)):
        return None
    return original.part_id


def _has_subject(part: Part, draft: Draft) -> bool:
    terms = part.pinned_terms
    if draft.site:
        return any(site.code == draft.site.code for site in terms.sites)
    if draft.plant:
        return part.settles_plants and any(plant.code == draft.party for plant in terms.plants)
    return any(draft.wire and wire.code == draft.wire.code for wire in terms.wires)


def original_draft(original: Document) -> Draft:
    draft = original.draft
    assert draft
    return draft


def _run_that_dropped(original: Document, runs: dict[int, Run]) -> Run:
    """The latest run that covered the party, and found nothing to settle for it."""
    source = original_draft(original)
    bills = Draft.objects.filter(month=original.month, kind=Kind.BILL, site=source.site_id)
    runners = {source.wire.seller if source.wire else original.issuer}
    if source.site_id:
        runners = {bill.issuer for bill in bills.select_related("issuer")}
    may_run_it = {None, *(runner.pk for runner in runners), *(runner.parent_id for runner in runners)}
    covering = []
    for run in runs.values():
        by_its_runner = run.organisation_id in may_run_it
        with_its_site = run.site_id in (None, source.site_id)
        if by_its_runner and with_its_site:
            covering.append(run.pk)
    return runs[max(covering, default=original.run_id)]
