"""The November review of customers' consumption (art. 5, 27). The software lists; a person decides."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime

from django.conf import settings
from django.urls import reverse

from contracts.decisions import record_decision
from contracts.inbox import Duty, assign
from contracts.models import Decision, DeclaredPurchase, Listing, Site, SiteRow
from contracts.models.trading import overlapping
from contracts.other_purchases import other_purchases
from contracts.participation import LEAST_MONTHLY_KWH, in_force
from dppa.accounts import audiences
from dppa.accounts.audit import audit
from dppa.accounts.mail import write_to
from dppa.accounts.models import Organisation, User
from dppa.accounts.organisations import the_operator
from dppa.clock import aware, wall_clock
from dppa.language.messages import InputError, msg
from dppa.metering.models import MeterUse
from dppa.metering.readings import readings_of
from dppa.metering.register import registered
from dppa.settlement.exact import WH_PER_KWH
from dppa.settlement.history import mask_of
from dppa.settlement.parties import PartyKind
from dppa.settlement.periods import Days, Month, Span
from dppa.settlement.rules import is_amended_on
from dppa.settlement.series import Series
from dppa.versions.ledger import latest_version, sole_writer

MONTHS = 12
LISTED_BY, DECIDED_BY = 10, 30  # days of November


@dataclass
class Standing:
    """One customer's purchases under one distributor, from last November through October."""

    customer: Organisation
    distributor: Organisation
    least_kwh: int
    long_enough: bool = False
    total_wh: int = 0
    missing: int = 0
    declared_kwh: int = 0  # part of the total

    @property
    def average_wh(self) -> int:
        """Cut down, so that an average under the threshold never shows as reaching it."""
        return self.total_wh // MONTHS

    @property
    def verdict(self) -> str:
        """Missing readings are never zero: they cannot make a customer fail."""
        if not self.long_enough:
            return "new"
        if self.total_wh >= self.least_kwh * WH_PER_KWH * MONTHS:
            return "passes"
        return "incomplete" if self.missing else "fails"


def standings(distributor: Organisation, year: int) -> list[Standing]:
    first = Month(year - 1, 11)
    november = date(year, 11, 1)
    least = in_force(LEAST_MONTHLY_KWH, november, settings.DPPA_RULES).value
    ours = SiteRow.objects.filter(
        distributor.holds("distributor"), overlapping(Days.inclusive(first.first_day, november))
    )
    rows = list(ours.select_related("site", "owner", "distributor").order_by("owner__name"))
    found: dict[tuple[int, int], Standing] = {}
    still_supplied = set()
    for row in (row for row in rows if november in row.days):
        found.setdefault(_key(row), Standing(row.owner, row.distributor, least))
        still_supplied.add((row.site_id, _key(row)))
    for row in rows:
        if first.first_day in row.days and (row.site_id, _key(row)) in still_supplied:
            found[_key(row)].long_enough = True

    is_amended = is_amended_on(november, settings.DPPA_RULES)
    counted = _counted_meters(distributor, found, is_amended=is_amended)
    version = latest_version()
    for month in (first.plus(n) for n in range(MONTHS)):
        readings = readings_of({meter for _, meter in counted}, month, version)
        for (key, meter), spans in counted.items():
            supplied = mask_of(spans, month)
            series = readings.get(meter) or Series.empty(month)
            usable = supplied & series.present & ~series.negative
            found[key].total_wh += int(series.values[usable].sum())
            found[key].missing += int((supplied & ~usable).sum())
    declared = DeclaredPurchase.objects.filter(distributor.holds("distributor"), year=year).order_by("pk")
    for key, kwh in {(row.customer_id, row.distributor_id): row.kwh for row in declared}.items():
        if key in found:
            found[key].declared_kwh = kwh
            found[key].total_wh += kwh * WH_PER_KWH
    return list(found.values())


def declare_purchases(year: int, customer: int, distributor: int, by: User, *, kwh: int, document: str) -> None:
    """What the customer bought from generators and zone retailers through meters that are not here (art. 5.2.b)."""
    with sole_writer():
        if not is_amended_on(date(year, 11, 1), settings.DPPA_RULES):
            raise InputError(msg("Other purchases count from the review of November 2026 on (art. 5.2.b)."))
        reviewed = {(one.customer.pk, one.distributor.pk) for one in standings(by.member_of, year)}
        if (customer, distributor) not in reviewed:
            raise InputError(msg("That customer is not in your review of this year."))
        about = {"year": year, "customer_id": customer, "distributor_id": distributor}
        declared = DeclaredPurchase.objects.create(**about, kwh=kwh, document=document, recorded_by=by)
        after = {"year": year, "kwh": kwh, "document": document}
        audit(by, "declare purchases", f"customer {declared.customer.code}", after=after)
        for listing in Listing.objects.filter(**about, suspended=None):
            _reconsider(listing, by)


def _reconsider(listing: Listing, by: User) -> None:
    """One that the operator has not decided on follows the new figure, and goes if the customer no longer fails."""
    [standing] = (
        one
        for one in standings(by.member_of, listing.year)
        if (one.customer, one.distributor) == (listing.customer, listing.distributor)
    )
    after = {"average_wh": standing.average_wh, "verdict": standing.verdict}
    audit(by, "reconsider listing", f"customer {listing.customer.code}", before=listing.average_wh, after=after)
    if standing.verdict == "fails":
        listing.average_wh = standing.average_wh
        listing.save()
    else:
        assign(f"listing {listing.pk}")
        listing.delete()


def list_customer(year: int, customer: int, distributor: int, by: User) -> Listing:
    with sole_writer():
        failing = [s for s in standings(by.member_of, year) if s.verdict == "fails"]
        standing = next((s for s in failing if (s.customer.pk, s.distributor.pk) == (customer, distributor)), None)
        if not standing:
            raise InputError(msg("Only a customer that is shown to be under the threshold can be listed."))
        listing, created = Listing.objects.get_or_create(
            year=year,
            customer=standing.customer,
            distributor=standing.distributor,
            defaults={"average_wh": standing.average_wh},
        )
        if not created:
            raise InputError(msg("This customer is already listed."))
        audit(
            by, "list under threshold", f"customer {standing.customer.code}", after={"average_wh": standing.average_wh}
        )
        title = msg("Decide on {name}, which is under the threshold", name=standing.customer.name)
        duty = Duty(the_operator(), title, reverse("threshold", args=[year]), due_on=date(year, 11, DECIDED_BY))
        assign(f"listing {listing.pk}", [duty])
        notice = msg("{name} is listed as under the consumption threshold (art. 27)", name=standing.customer.name)
        write_to(standing.customer, notice, path=reverse("decisions"))
    return listing


def decide_listing(listing: Listing, by: User, *, suspend: bool, remark: str) -> None:
    """`remark` is the decision's number, or the reason for letting the customer stay."""
    with sole_writer():
        listing.refresh_from_db()
        if listing.suspended is not None or not audiences.DECIDE_LISTINGS.includes_kind(by.member_of):
            raise InputError(msg("This proposal is not waiting for your organisation. Nothing was changed."))
        if not remark:
            raise InputError(msg("Give the decision's number, or the reason."))
        listing.suspended = suspend
        listing.remark = remark
        listing.save()
        if suspend:
            _suspend_for_next_year(listing, by)
        audit(
            by, "decide on listing", f"customer {listing.customer.code}", after={"suspended": suspend, "remark": remark}
        )
        assign(f"listing {listing.pk}")


def _suspend_for_next_year(listing: Listing, by: User) -> None:
    """Each of the customer's sites under that distributor, from when any suspension that is running then ends."""
    start = datetime(listing.year + 1, 1, 1)
    end = datetime(listing.year + 2, 1, 1)
    rows = SiteRow.objects.filter(owner=listing.customer, distributor=listing.distributor)
    for site in Site.objects.filter(pk__in=rows.filter(overlapping(Days(start.date()))).values("site")):
        since = start
        running = site.suspensions.exclude(end__lte=aware(start)).exclude(start__gt=aware(start)).first()
        if running:
            since = wall_clock(running.end) if running.end else end
        if since < end:
            record_decision(
                Decision.Kind.SUSPEND,
                site,
                by,
                ground=Decision.Ground.THRESHOLD,
                document=listing.remark[:100],
                effective=since,
                until=end,
            )


def _key(row: SiteRow) -> tuple[int, int]:
    return row.owner_id, row.distributor_id


def _counted_meters(
    distributor: Organisation, reviewed: Collection[tuple[int, int]], *, is_amended: bool
) -> dict[tuple[tuple[int, int], str], list[Span]]:
    """When each meter counts for each customer and distributor. One that changed its use still counts once."""
    mains = MeterUse.objects.filter(distributor.holds("custodian"), kind=PartyKind.SITE, main=None)
    uses = [((use.owner, use.custodian), use.meter, use.span) for use in registered(mains)]
    if is_amended:
        uses += other_purchases(reviewed)
    counted: dict[tuple[tuple[int, int], str], list[Span]] = defaultdict(list)
    for key, meter, span in uses:
        if key in reviewed:
            counted[key, meter].append(span)
    return counted
