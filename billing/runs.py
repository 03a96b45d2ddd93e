"""Settling stored data into drafts, in three steps: plan the parts, settle each, and finish."""

from datetime import datetime

import msgspec
from django.conf import settings
from django.db import transaction
from django.db.models import Min, Q, QuerySet
from django.utils import timezone

from billing.drafting import drafts_of
from billing.inputs import part_inputs, terms_now, wire_terms_now, with_assumed_rates
from billing.models import Draft, Figures, Job, Part, Run
from contracts.models import Plant, Site, SiteRow, WireContract
from contracts.models.trading import overlapping
from dppa.accounts.audit import audit
from dppa.accounts.models import Organisation, User
from dppa.inserting import insert_all
from dppa.language.messages import InputError, msg
from dppa.metering.models import ReadingBlock
from dppa.settlement.engine import settle
from dppa.settlement.inputs import Terms
from dppa.settlement.periods import Month
from dppa.settlement.results import Hold, Kind, Settlement
from dppa.settlement.rules import ROUNDINGS, RULES
from dppa.versions.bulk import AT_ONCE, batches, prefer_indexes, study_on_sqlite
from dppa.versions.ledger import sole_writer

Outcomes = dict[tuple[Kind, str], Figures | Hold]  # a released name


def run_month(month: Month, *, rules: str, rounding: str, user: User | None = None, site: Site | None = None) -> Run:
    """All three steps, in this process."""
    run = plan_run(month, rules=rules, rounding=rounding, user=user, site=site)
    for pk in waiting_parts(run):
        settle_part(pk)
    finish_run(run)
    return run


def plan_run(
    month: Month,
    *,
    rules: str,
    rounding: str,
    user: User | None,
    site: Site | None = None,
    organisation: Organisation | None = None,
    assume_rates: bool = False,
) -> Run:
    """A distributor settles its sites, the operator all plants, and no one, everyone. By default it is the user's."""
    with sole_writer() as version:  # so that the terms and the series are from the same moment
        run = Run.objects.create(
            month=month.first_day,
            rules=rules,
            rounding=rounding,
            version=version,
            organisation=organisation or (user.organisation if user else None),
            site=site,
            started_by=user,
            assume_rates=assume_rates,
        )
        plants, sites = _parties(run)
        prefer_indexes()

        def add(terms: Terms, *, settles_plants: bool) -> None:
            if assume_rates:
                terms = with_assumed_rates(terms)
            if terms.codes:
                run.parts.create(terms=msgspec.to_builtins(terms), settles_plants=settles_plants)

        add(terms_now(month, version, plants, Site.objects.none()), settles_plants=True)
        add(wire_terms_now(month, version, _wires(run)), settles_plants=False)
        by_plant = sites.alias(plant=Min("forwards__plant")).order_by("plant", "pk")  # Each part then reads few plants.
        keys = by_plant.values_list("pk", flat=True)
        if len(keys) > AT_ONCE:
            study_on_sqlite(ReadingBlock)
        for batch in batches(keys, settings.DPPA_SITES_PER_PART):
            some_sites = Site.objects.filter(pk__in=batch)
            add(terms_now(month, version, Plant.objects.none(), some_sites), settles_plants=False)
    return run


def waiting_parts(run: Run) -> list[int]:
    return list(run.parts.filter(warnings__isnull=True).order_by("pk").values_list("pk", flat=True))


def settle_part(pk: int) -> None:
    """Safe to repeat, and to do twice at once: only whoever marks the part as settled stores its drafts."""
    waiting = Part.objects.filter(pk=pk, warnings__isnull=True)
    part = waiting.select_related("run").first()
    if not part:
        return
    settlement = settlement_of(part)
    drafts = drafts_of(part, settlement.entries)
    with transaction.atomic():
        if _claim(waiting, msgspec.to_builtins(settlement.warnings)):
            insert_all(drafts)


def settlement_of(part: Part) -> Settlement:
    """From its pinned input, so the same at any later time."""
    rules = RULES[part.run.rules]
    rounding = ROUNDINGS[part.run.rounding]
    return settle(part_inputs(part), rules=rules, rounding=rounding, plants=part.settles_plants)


def finish_run(run: Run) -> None:
    """Its drafts take the place of the earlier ones, all at once, except where a later run has finished first."""
    with sole_writer():
        overtaken = Q()
        for later in Run.objects.filter(month=run.month, pk__gt=run.pk).exclude(finished_at=None).defer("warnings"):
            overtaken |= _covered(later)
        current = Draft.objects.filter(_covered(run), month=run.month, is_current=True)
        replaced = current.exclude(overtaken).update(is_current=False)
        run.drafts.exclude(overtaken).update(is_current=True)
        if not (replaced or run.drafts.exists()):
            raise InputError(
                msg(
                    "No stored site or plant takes part in {month}. Check the month, or load a case.",
                    month=run.billing_month,
                )
            )
        run.warnings = _distinct_warnings(run)
        run.finished_at = timezone.now()
        run.save(update_fields=["warnings", "finished_at"])
        audit(run.started_by, "run", f"run {run.pk}", after={"month": run.month, "version": run.version})


def discard_abandoned(before: datetime) -> None:
    """Runs that never finished, and that no job is still working on. No one has seen them."""
    busy = Job.objects.filter(finished=False).exclude(run=None).values("run")
    for run in Run.objects.filter(finished_at=None, started_at__lt=before).exclude(pk__in=busy):
        Job.objects.filter(run=run).update(run=None)
        run.drafts.all().delete()
        run.delete()


def _claim(waiting: QuerySet[Part], warnings: object) -> bool:
    return bool(waiting.update(warnings=warnings))


def _distinct_warnings(run: Run) -> list[dict[str, object]]:
    """Every part that reads a plant or the prices repeats their warnings."""
    distinct = {}
    for found in run.parts.order_by("pk").values_list("warnings", flat=True):
        for warning in found or ():
            distinct[repr(warning)] = warning
    return sorted(distinct.values(), key=lambda warning: (warning["subject"], warning["fault"]))


def _covered(run: Run) -> Q:
    """The drafts that it takes the place of. One that is about both a plant and a site goes with the site."""
    if run.site_id:
        return Q(site=run.site_id)
    plants, sites = _parties(run)
    return Q(site__in=sites) | Q(site=None, plant__in=plants) | Q(wire__in=_wires(run))


def _wires(run: Run) -> QuerySet[WireContract]:
    """A seller settles its own."""
    if run.site_id:
        return WireContract.objects.none()
    wires = WireContract.objects.ever_agreed()
    return wires.filter(seller=run.organisation) if run.organisation else wires


def _parties(run: Run) -> tuple[QuerySet[Plant], QuerySet[Site]]:
    """Whom the run may settle."""
    sites = sites_run_by(run.organisation, run.billing_month)
    if run.site_id:
        return Plant.objects.none(), sites.filter(pk=run.site_id)
    if run.organisation and not run.organisation.is_operator:
        return Plant.objects.none(), sites
    return Plant.objects.all(), sites


def sites_run_by(organisation: Organisation | None, month: Month) -> QuerySet[Site]:
    """A distributor's are those that it supplies in the month, or that an earlier run took it to supply.

    A site that changes distributor is settled whole by either, so that its drafts always agree with each other.
    """
    if organisation is None:
        return Site.objects.all()
    if organisation.is_operator:
        return Site.objects.none()
    supplied = SiteRow.objects.filter(organisation.holds("distributor"), overlapping(month.days))
    drafted = Draft.objects.filter(organisation.holds("issuer"), month=month.first_day, kind=Kind.BILL)
    return Site.objects.filter(Q(pk__in=supplied.values("site")) | Q(pk__in=drafted.values("site")))
