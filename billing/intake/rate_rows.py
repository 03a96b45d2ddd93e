"""The rates of a month that an organisation may see, published and entered."""

from dataclasses import dataclass, replace
from urllib.parse import urlencode

from django.db.models import Q

from billing.intake.permissions import rated_sites
from contracts.models import Site
from contracts.tenure import time_of
from dppa.accounts.models import Organisation
from dppa.language.messages import Message, msg
from dppa.market.models import EnteredRate
from dppa.market.published import published_rates
from dppa.market.site_classes import CLASS_LABELS
from dppa.settlement.periods import Days, Month, Span
from dppa.settlement.rates import RATE_LABELS, Rate
from dppa.versions.models import Version


@dataclass(frozen=True)
class RateRow:
    rate: Rate
    version: Version | None = None
    own: bool = False
    overridden: bool = False

    @property
    def label(self) -> Message:
        return RATE_LABELS[self.rate.name]

    @property
    def applies_to(self) -> Message:
        if self.rate.site:
            return msg("Site {code}", code=self.rate.site)
        return CLASS_LABELS[self.rate.site_class.key] if self.rate.site_class else msg("All")

    @property
    def correction(self) -> str:
        """The query that opens the form on this rate."""
        rate = self.rate
        site_class = rate.site_class.key if rate.site_class else ""
        days = {"first": rate.days.start or "", "last": rate.days.last or ""}
        return urlencode({"name": rate.name.value, "site": rate.site or "", "site_class": site_class, **days})


def rate_rows(organisation: Organisation, month: Month, version: int) -> list[RateRow]:
    visible = Q(site="") | Q(site__in=rated_sites(organisation).values("code"))
    entered = EnteredRate.objects.in_force(version).filter(visible).select_related("version__author")
    own = set(Version.objects.visible_to(organisation).filter(kind=Version.Kind.RATES).values_list("pk", flat=True))
    rows = [RateRow(rate) for rate in published_rates()]
    rows += [RateRow(row.rate, row.version, row.version_id in own) for row in entered]
    rows = _on_own_days([row for row in rows if row.rate.days.overlap(month.days)], organisation, month)
    return [
        replace(row, overridden=any(_overrides(later.rate, row.rate, month) for later in rows[n + 1 :]))
        for n, row in enumerate(rows)
    ]


def _on_own_days(rows: list[RateRow], organisation: Organisation, month: Month) -> list[RateRow]:
    """Without a site's rates that apply, in this month, only while the site is another's."""
    if organisation.is_operator:
        return rows
    codes = {row.rate.site for row in rows if row.rate.site}
    sites = Site.objects.prefetch_related("rows").in_bulk(codes, field_name="code")
    kept = []
    for row in rows:
        applies = Span.of(row.rate.days.overlap(month.days) or month.days)
        if not row.rate.site or any(applies.overlap(own) for own in time_of(sites[row.rate.site], organisation)):
            kept.append(row)
    return kept


def _overrides(later: Rate, earlier: Rate, month: Month) -> bool:
    """Whether the later one takes its place for the whole of this month."""
    days = earlier.days.overlap(month.days) or Days()
    same = (later.name, later.site) == (earlier.name, earlier.site) and later.site_class in (None, earlier.site_class)
    return same and later.days.overlap(days) == days
