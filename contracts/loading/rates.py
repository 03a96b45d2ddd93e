"""A case's rates. Within its months, they replace those of earlier cases. Rates entered in the portal stand."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from contracts.history.layers import Layer, Values, laid, merged
from contracts.loading.reach import Reach, Said, Subject
from contracts.models import Topic
from dppa.language.messages import InputError, msg
from dppa.market.models import EnteredRate
from dppa.settlement.periods import Days, Span
from dppa.settlement.rates import RATE_LABELS, Rate, RateName
from dppa.sheets.cases.case import Case
from dppa.versions.models import Version

_FOR_ALL_SITES = "rates"


def rate_changes(case: Case, version: int, reach: Reach) -> tuple[list[EnteredRate], list[Rate]]:
    """The stored rows to retire, and the rates to store in their place."""
    stored = defaultdict(list)
    for row in EnteredRate.objects.in_force(version).filter(site_class="").select_related("version"):
        stored[RateName(row.name), row.site].append(row)
    said = defaultdict(list)
    for given in case.rates:
        rate = given.value
        said[rate.name, rate.site or ""].append(Said(Span.of(rate.days), _values(rate), given.place))

    sites = {site.code for site in case.terms.sites}
    if (
        "rates" in case.tables
    ):  # Rates for all sites are shared with other cases, so one without the table says nothing.
        sites.add("")
        reach.keys.add(_FOR_ALL_SITES)
    retired = []
    rates = []
    for name, site in sorted(key for key in stored.keys() | said.keys() if key[1] in sites):
        layers = [_layer(row) for row in stored[name, site]]
        label = msg("{code}: {name}", code=site, name=RATE_LABELS[name]) if site else RATE_LABELS[name]
        subject = Subject(f"{Topic.SITE} {site}" if site else _FOR_ALL_SITES, label, layers)
        news = reach.news(subject, said[name, site], absent={"rate": None})
        if news:
            retired += [row for row in stored[name, site] if row.version.kind == Version.Kind.CASE]
            of_cases = [layer for layer in layers if not layer.is_portals]
            rates += _rates([*of_cases, *(Layer(span, values) for span, values in news)])
    if reach.problems:
        raise InputError(*reach.problems)
    return retired, rates


def _values(rate: Rate) -> Values:
    return {"rate": replace(rate, days=Days())}


def _layer(row: EnteredRate) -> Layer:
    is_portals = row.version.kind != Version.Kind.CASE
    return Layer(Span.of(row.rate.days), _values(row.rate), -row.version_id, is_portals)


def _rates(layers: Sequence[Layer]) -> list[Rate]:
    stretches = merged(laid(layers), lambda stretch: stretch.values)
    return [replace(one.values["rate"], days=one.span.days) for one in stretches if one.values["rate"]]
