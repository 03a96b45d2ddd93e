"""Which settled months a later change has touched."""

from django.db.models import Exists, OuterRef, Q

from billing.documents.causes import Causes, causes_among, distinct
from billing.documents.review import review
from billing.inputs import touched
from billing.models import Draft, Run
from contracts.models import Site, Suspension, TermsChange
from contracts.terms import halts_of
from dppa.accounts.models import Organisation
from dppa.language.messages import in_every_language
from dppa.settlement.dependencies import CAUSE_LABELS
from dppa.settlement.periods import Days, Month, Span
from dppa.settlement.rules import AMENDED
from dppa.versions.ledger import latest_version
from dppa.versions.models import Version, span_of


def outdated(draft: Draft) -> Causes:
    """What has changed since its run. A change in another party's affairs is not named."""
    later = TermsChange.objects.filter(at__gt=draft.run.started_at).order_by("pk")
    return causes_among(later, draft)


def stale_months(organisation: Organisation) -> dict[Month, Causes]:
    """For a distributor or the operator. A party that has joined since the run has no draft, and counts too."""
    changes, market = TermsChange.objects.order_by("pk"), Q(plant=None, site=None)
    if organisation.is_operator:
        changes = changes.filter(site=None)
    else:
        sites = Site.objects.visible_to(organisation)
        changes = changes.filter(market | Q(site__in=sites) | Q(site=None, plant__forwards__site__in=sites))
    current = Draft.objects.filter(organisation.holds("issuer"), is_current=True, run=OuterRef("pk"))
    found: dict[Month, Causes] = {}
    behind, now = set(), latest_version()
    for run in Run.objects.filter(Exists(current)).defer("warnings").order_by("month"):
        month = run.billing_month
        later = (c for c in changes if c.at > run.started_at and c.days.overlap(month.days))
        found[month] = distinct([*found.get(month, []), *(c.cause for c in later if _outlived(c, run))])
        # Only a month that some newer version has touched is worth comparing party by party.
        has_new_terms = Version.objects.filter(number__gt=run.version, changes_terms=True).exists()
        if has_new_terms or touched(month, run.version, now) or _has_suspension_prices(month, organisation):
            behind.add(month)
    for month in behind:
        changed = (CAUSE_LABELS[cause] for item in review(month, organisation).stale for cause in item.stale)
        found[month] = distinct([*found[month], *map(in_every_language, changed)])
    return {month: causes for month, causes in found.items() if causes}


def _has_suspension_prices(month: Month, organisation: Organisation) -> bool:
    """Those can change with no new version: by an earlier month's decision, a new ceiling, or an upgrade."""
    amended = month.days.overlap(Days(AMENDED))
    if not amended:
        return False
    if halts_of(month).where.any():
        return True
    of_plants = Suspension.objects.exclude(plant=None) if organisation.is_operator else []
    return any(Span.of(amended).overlap(span_of(row.start, row.end)) for row in of_plants)


def _outlived(change: TermsChange, run: Run) -> bool:
    """Whether the run still stands for the site that changed, and no later run of that site alone has followed."""
    if not change.site_id:
        return True
    again = Run.objects.filter(month=run.month, started_at__gt=change.at).exclude(finished_at=None)
    return run.site_id in (None, change.site_id) and not again.filter(site=change.site_id).exists()
