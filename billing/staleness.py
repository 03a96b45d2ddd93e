"""Which settled months a later change has touched."""

from collections.abc import Iterable
from typing import assert_never

from django.db.models import Exists, OuterRef, Q

from billing.documents.review import review
from billing.inputs import touched
from billing.models import Draft, Run
from contracts.models import ForwardContract, Site, TermsChange
from dppa.accounts.models import Organisation
from dppa.language.messages import in_every_language, msg
from dppa.settlement.dependencies import CAUSE_LABELS
from dppa.settlement.periods import Month
from dppa.settlement.results import Kind
from dppa.versions.ledger import latest_version
from dppa.versions.models import Version

Causes = list[dict[str, str]]


def outdated(draft: Draft) -> Causes:
    """What has changed since its run. A change in another party's affairs is not named."""
    later = TermsChange.objects.filter(at__gt=draft.run.started_at).order_by("pk")
    plants = set(ForwardContract.objects.filter(site=draft.site_id).values_list("plant", flat=True))
    discreet = in_every_language(msg("Terms that it depends on have changed."))
    return _distinct(
        discreet if _is_anothers(change, draft) else change.cause
        for change in later
        if change.days.overlap(draft.billing_month.days) and _touches(change, draft, plants)
    )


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
        found[month] = _distinct([*found.get(month, []), *(c.cause for c in later if _outlived(c, run))])
        # Only a month that some newer version has touched is worth comparing party by party.
        if Version.objects.filter(number__gt=run.version, changes_terms=True).exists() or touched(
            month, run.version, now
        ):
            behind.add(month)
    for month in behind:
        changed = (CAUSE_LABELS[cause] for item in review(month, organisation).stale for cause in item.stale)
        found[month] = _distinct([*found[month], *map(in_every_language, changed)])
    return {month: causes for month, causes in found.items() if causes}


def _outlived(change: TermsChange, run: Run) -> bool:
    """Whether the run still stands for the site that changed, and no later run of that site alone has followed."""
    if not change.site_id:
        return True
    again = Run.objects.filter(month=run.month, started_at__gt=change.at).exclude(finished_at=None)
    return run.site_id in (None, change.site_id) and not again.filter(site=change.site_id).exists()


def _touches(change: TermsChange, draft: Draft, plants: set[int]) -> bool:
    if draft.wire_id:
        return False
    if change.plant_id and change.site_id:
        return draft.site_id == change.site_id and _rests_on_forward(draft, change.plant_id)
    if change.plant_id:
        return draft.plant_id == change.plant_id or change.plant_id in plants
    return change.site_id in (None, draft.site_id)


def _rests_on_forward(draft: Draft, plant: int) -> bool:
    """Whether the price or quantity of its site's contract with that plant enters its amount."""
    kind = Kind(draft.kind)
    match kind:
        case Kind.FORWARD:
            return draft.plant_id == plant
        case Kind.ZONE:
            return True
        case Kind.BILL | Kind.SPOT | Kind.WIRE | Kind.SURPLUS:
            return False
        case _:
            assert_never(kind)


def _is_anothers(change: TermsChange, draft: Draft) -> bool:
    """A site's changes may concern its other generators, or a zone's other customers."""
    kind = Kind(draft.kind)
    match kind:
        case Kind.FORWARD:
            return change.plant_id != draft.plant_id
        case Kind.ZONE:
            return True
        case Kind.BILL | Kind.SPOT | Kind.WIRE | Kind.SURPLUS:
            return False
        case _:
            assert_never(kind)


def _distinct(causes: Iterable[dict[str, str]]) -> Causes:
    return list({cause["en"]: cause for cause in causes}.values())
