"""Which settled months a later change of terms has touched."""

from collections.abc import Iterable

from billing.models import Draft
from contracts.models import ForwardContract, TermsChange
from dppa.settlement.results import Kind

Causes = list[dict[str, str]]


def outdated(drafts: Iterable[Draft]) -> dict[int, Causes]:
    """By draft, what has changed since its run. `drafts` come with their runs."""
    drafts = list(drafts)
    if not drafts:
        return {}
    changes = list(TermsChange.objects.filter(at__gt=min(draft.run.started_at for draft in drafts)).order_by("pk"))
    plants = {change.plant_id for change in changes}
    buyers = set(ForwardContract.objects.filter(plant__in=plants - {None}).values_list("plant", "site"))
    found = {}
    for draft in drafts:
        later = [c for c in changes if c.at > draft.run.started_at and c.days.overlap(draft.billing_month.days)]
        if causes := [change.cause for change in later if _touches(change, draft, buyers)]:
            found[draft.pk] = causes
    return found


def _touches(change: TermsChange, draft: Draft, buyers: set[tuple[int, int]]) -> bool:
    if change.plant_id and change.site_id:  # a forward contract's own terms
        ours = draft.kind == Kind.ZONE or (draft.kind == Kind.FORWARD and draft.plant_id == change.plant_id)
        return ours and draft.site_id == change.site_id
    if change.plant_id:
        return draft.plant_id == change.plant_id or (change.plant_id, draft.site_id) in buyers
    return change.site_id in (None, draft.site_id)
